import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.io.InputStream;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import javax.servlet.http.HttpServletRequest;
import javax.servlet.http.HttpServletResponse;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Server;
import org.eclipse.jetty.server.handler.AbstractHandler;

/** {@code Servers HttpServer|Jetty PORT PORT} serves a short page on the first port, and bulk data on the second. */
public class Servers {
    static final byte[] PAGE = "Hello, network\n".getBytes();
    static final int BULK = 64 << 20;

    static void startPlain(int port) throws IOException {
        // The headers and the body are two writes, and the second must not wait for the first to be acknowledged.
        System.setProperty("sun.net.httpserver.nodelay", "true");
        HttpServer server = HttpServer.create(new InetSocketAddress(port), 0);
        server.createContext("/", exchange -> {
            exchange.sendResponseHeaders(200, PAGE.length);
            exchange.getResponseBody().write(PAGE);
            exchange.close();
        });
        server.start();
    }

    static class Jetty extends AbstractHandler {
        static void start(int port) throws Exception {
            Server server = new Server(port);
            server.setHandler(new Jetty());
            server.start();
        }

        @Override
        public void handle(String path, Request base, HttpServletRequest request, HttpServletResponse response)
                throws IOException {
            response.setContentLength(PAGE.length);
            response.getOutputStream().write(PAGE);
            base.setHandled(true);
        }
    }

    public static void main(String[] args) throws Exception {
        if (args[0].equals("Jetty")) {
            Jetty.start(Integer.parseInt(args[1]));
        } else {
            startPlain(Integer.parseInt(args[1]));
        }
        ServerSocket bulk = new ServerSocket(Integer.parseInt(args[2]));
        System.out.println("listening");
        for (byte[] buffer = new byte[64 << 10]; ; ) {
            try (Socket caller = bulk.accept()) {
                for (InputStream input = caller.getInputStream(); input.read(buffer) >= 0; ) {}
                caller.getOutputStream().write(0);
                for (int sent = 0; sent < BULK; sent += buffer.length) {
                    caller.getOutputStream().write(buffer);
                }
            }
        }
    }
}
