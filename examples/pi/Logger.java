import burin.board.Board;
import burin.board.I2c;
import burin.board.MissingDeviceException;
import burin.board.Watchdog;
import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.channels.WritableByteChannel;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.concurrent.Executors;

/**
 * Logs a temperature for months, whoever pulls the plug. It reads a TMP105, TMP102 or LM75 at the I2C address 0x48,
 * adds each reading to a file on the card, and serves that file on port 8080. The argument is the milliseconds between
 * readings.
 *
 * <pre>
 * burin run Logger.java --board rpi4 --disk data.img --attach tmp105=21.5
 * burin build Logger.java -o app.img
 * burin sdcard app.img --data 1G --restart always -o sd.img
 * </pre>
 */
public class Logger {
    private static final Path FILE = Path.of("/data/readings.csv");
    private static final int SENSOR = 0x48;
    private static final int PORT = 8080;
    private static final long FEEDING_MILLIS = 1000;

    private final FileChannel file;
    /** The end of the last whole line. */
    private volatile long end;

    private Logger() throws IOException {
        // With DSYNC, a write returns only once its bytes are on the card.
        file = FileChannel.open(FILE,
                StandardOpenOption.CREATE, StandardOpenOption.READ, StandardOpenOption.WRITE, StandardOpenOption.DSYNC);
        // The power may have failed in the middle of a line.
        ByteBuffer last = ByteBuffer.allocate(1);
        end = file.size();
        while (end > 0 && file.read(last.clear(), end - 1) == 1 && last.get(0) != '\n') {
            end--;
        }
        file.truncate(end);
        if (end == 0) {
            append("time,celsius");
        }
    }

    public static void main(String[] args) throws IOException, InterruptedException {
        long period = args.length > 0 ? Long.parseLong(args[0]) : 10_000;
        if (!Files.isDirectory(FILE.getParent())) {
            System.err.println("There is no /data. Give burin run --disk, or burin sdcard --data.");
            System.exit(2);
        }
        Logger logger = new Logger();
        HttpServer server = HttpServer.create(new InetSocketAddress(PORT), 0);
        // A slow client holds up one of these threads, and never the readings.
        server.setExecutor(Executors.newFixedThreadPool(4));
        server.createContext("/", logger::serve);
        server.start();
        try {
            logger.logEvery(period);
        } catch (IOException | MissingDeviceException e) {
            System.err.println("Cannot go on: " + e.getMessage());
            System.exit(1);
        }
    }

    /** Only this loop feeds the watchdog, so the board restarts if the loop hangs or dies. */
    private void logEvery(long period) throws IOException, InterruptedException {
        Watchdog watchdog = Watchdog.open();
        watchdog.start(Watchdog.MAX_MILLIS);
        // This clock never jumps, unlike the time of day.
        for (long due = System.nanoTime() / 1_000_000; ; watchdog.feed()) {
            long early = due - System.nanoTime() / 1_000_000;
            if (early > 0) {
                Thread.sleep(Math.min(early, FEEDING_MILLIS));
            } else {
                // A Pi has no clock of its own, and learns the time from the network.
                String line = (Board.knowsTime() ? Instant.now().truncatedTo(ChronoUnit.MILLIS) : "") + "," + measure();
                append(line);
                System.out.println(line);
                due += Math.max(period, -early);
            }
        }
    }

    /** A loose wire leaves a gap in the log, and does not end it. */
    private static String measure() {
        try {
            byte[] reading = I2c.open().writeThenRead(SENSOR, new byte[] {0}, 2);
            return String.valueOf(ByteBuffer.wrap(reading).getShort() / 256.0);
        } catch (IOException e) {
            System.err.println(e.getMessage());
            return "";
        }
    }

    private void append(String line) throws IOException {
        ByteBuffer bytes = StandardCharsets.UTF_8.encode(line + "\n");
        while (bytes.hasRemaining()) {
            file.write(bytes, end + bytes.position());
        }
        end += bytes.limit();
    }

    /** The history may be larger than RAM, so it goes straight from the file. */
    private void serve(HttpExchange exchange) throws IOException {
        try (exchange) {
            if (!exchange.getRequestMethod().equals("GET") || !exchange.getRequestURI().getPath().equals("/")) {
                exchange.sendResponseHeaders(404, -1);
                return;
            }
            long length = end;
            exchange.getResponseHeaders().set("Content-Type", "text/csv");
            exchange.sendResponseHeaders(200, length);
            WritableByteChannel body = Channels.newChannel(exchange.getResponseBody());
            for (long sent = 0; sent < length; ) {
                sent += file.transferTo(sent, length - sent, body);
            }
        }
    }
}
