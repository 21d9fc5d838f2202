import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.charset.StandardCharsets;
import java.util.concurrent.atomic.AtomicLong;

/**
 * A web server with one page, which says how the machine is doing.
 *
 * <pre>
 * burin run examples/WebStatus.java
 * curl localhost:8080
 * </pre>
 */
public class WebStatus {
    private static final String PAGE = """
            <!doctype html>
            <title>Status</title>
            <h1>Status</h1>
            <p>Up for %d seconds on %d cores, with %d MB of the heap in use. This is request %d.
            """;

    public static void main(String[] args) throws IOException {
        long start = System.nanoTime();
        AtomicLong requests = new AtomicLong();
        HttpServer server = HttpServer.create(new InetSocketAddress(args.length > 0 ? Integer.parseInt(args[0]) : 8080), 0);
        server.createContext("/", exchange -> {
            Runtime machine = Runtime.getRuntime();
            long seconds = (System.nanoTime() - start) / 1_000_000_000;
            long megabytes = (machine.totalMemory() - machine.freeMemory()) >> 20;
            send(exchange, PAGE.formatted(seconds, machine.availableProcessors(), megabytes, requests.incrementAndGet()));
        });
        server.start();
        System.out.println("Listening on port " + server.getAddress().getPort());
    }

    private static void send(HttpExchange exchange, String page) throws IOException {
        try (exchange) {
            byte[] bytes = page.getBytes(StandardCharsets.UTF_8);
            exchange.getResponseHeaders().set("Content-Type", "text/html; charset=utf-8");
            exchange.sendResponseHeaders(200, bytes.length);
            exchange.getResponseBody().write(bytes);
        }
    }
}
