import jakarta.servlet.http.HttpServlet;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import org.apache.catalina.Context;
import org.apache.catalina.startup.Tomcat;

public class TomcatServlet extends HttpServlet {
    @Override
    protected void service(HttpServletRequest request, HttpServletResponse response) throws IOException {
        response.getWriter().println(
                request.getMethod() + " " + request.getServletPath() + ": hello, " + request.getParameter("name"));
    }

    public static void main(String[] port) throws Exception {
        Tomcat tomcat = new Tomcat();
        tomcat.setPort(Integer.parseInt(port[0]));
        tomcat.getConnector();
        Context context = tomcat.addContext("", null);
        Tomcat.addServlet(context, "greeter", new TomcatServlet());
        context.addServletMappingDecoded("/greet", "greeter");
        tomcat.start();
        System.out.println("Listening");
        tomcat.getServer().await();
    }
}
