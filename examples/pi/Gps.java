import burin.board.Board;
import burin.board.Uart;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;

/** Sets the clock from a GPS receiver, and prints where it is. The receiver's TX goes to GPIO 5 (pin 29). */
public class Gps {
    private static final DateTimeFormatter TIME = DateTimeFormatter.ofPattern("ddMMyyHHmmss").withZone(ZoneOffset.UTC);

    public static void main(String[] args) throws IOException {
        BufferedReader lines = new BufferedReader(new InputStreamReader(Uart.open(3, 9600).input()));
        while (true) {
            String line = lines.readLine();
            // As in $GPRMC,123519.00,A,4807.038,N,01131.000,E,0.0,0.0,230326,,,A*5C, where the A means that it has a
            // fix.
            String[] fields = line.split(",");
            if (isIntact(line) && fields[0].endsWith("RMC") && fields[2].equals("A")) {
                Board.setTime(Instant.from(TIME.parse(fields[9] + fields[1].substring(0, 6))));
                System.out.println(Instant.now() + " " + fields[3] + fields[4] + " " + fields[5] + fields[6]);
            }
        }
    }

    /** A line ends with the exclusive or of all that is between its dollar sign and its star. */
    private static boolean isIntact(String line) {
        int sum = line.chars().skip(1).takeWhile(c -> c != '*').reduce(0, (a, b) -> a ^ b);
        return line.startsWith("$") && line.endsWith(String.format("*%02X", sum));
    }
}
