import org.eclipse.jetty.server.Server;
import org.eclipse.jetty.server.ServerConnector;
import org.eclipse.jetty.server.handler.ResourceHandler;
import org.eclipse.jetty.util.ssl.SslContextFactory;

/** Serves the folder {@code site} on two ports, the second with TLS. */
public class JettyFiles {
    public static void main(String[] ports) throws Exception {
        Server server = new Server(Integer.parseInt(ports[0]));
        SslContextFactory.Server tls = new SslContextFactory.Server();
        tls.setKeyStorePath("keys.p12");
        tls.setKeyStorePassword("secret");
        ServerConnector secure = new ServerConnector(server, tls);
        secure.setPort(Integer.parseInt(ports[1]));
        server.addConnector(secure);
        ResourceHandler files = new ResourceHandler();
        files.setResourceBase("site");
        server.setHandler(files);
        server.start();
        System.out.println("Listening");
    }
}
