import burin.board.Board;
import burin.board.Gpio;
import burin.board.Pin;
import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.charset.StandardCharsets;

/**
 * A web server with one page, which says how the board is doing. On a Raspberry Pi the page also has the temperature,
 * and a button that switches the green LED.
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
            <p>Up for %d seconds on %d cores, with %d KB of the heap in use. This is request %d.
            """;
    private static final String FOR_PI = """
            <p>The chip is at %.1f °C, and the LED is %s.
            <form method="post" action="/led"><button>Switch the LED</button></form>
            """;

    private final long start = System.nanoTime();
    /** It is null on any other board. */
    private final Pin led = Board.isRaspberryPi() ? Gpio.open().output(Gpio.ACTIVITY_LED) : null;
    /** The server runs every handler on its one thread, so this needs no lock. */
    private long requests;

    public static void main(String[] args) throws IOException {
        WebStatus status = new WebStatus();
        int port = args.length > 0 ? Integer.parseInt(args[0]) : 8080;
        HttpServer server = HttpServer.create(new InetSocketAddress(port), 0);
        server.createContext("/", status::show);
        server.createContext("/led", status::switchLed);
        server.start();
        System.out.println("Listening on port " + port);
    }

    private void show(HttpExchange exchange) throws IOException {
        Runtime machine = Runtime.getRuntime();
        long seconds = (System.nanoTime() - start) / 1_000_000_000;
        long kilobytes = (machine.totalMemory() - machine.freeMemory()) >> 10;
        String page = PAGE.formatted(seconds, machine.availableProcessors(), kilobytes, ++requests)
                + (led == null ? "" : FOR_PI.formatted(Board.temperature(), led.isHigh() ? "on" : "off"));
        try (exchange) {
            byte[] bytes = page.getBytes(StandardCharsets.UTF_8);
            exchange.getResponseHeaders().set("Content-Type", "text/html; charset=utf-8");
            exchange.sendResponseHeaders(200, bytes.length);
            exchange.getResponseBody().write(bytes);
        }
    }

    private void switchLed(HttpExchange exchange) throws IOException {
        try (exchange) {
            if (led != null && exchange.getRequestMethod().equals("POST")) {
                led.set(!led.isHigh());
            }
            exchange.getResponseHeaders().set("Location", "/");
            exchange.sendResponseHeaders(303, -1);
        }
    }
}
