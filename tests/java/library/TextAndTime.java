// keep:
// options: -Duser.timezone=Asia/Tokyo
import java.math.*;
import java.nio.*;
import java.nio.charset.*;
import java.text.*;
import java.time.*;
import java.time.format.*;
import java.util.*;

public class TextAndTime {
    public static void main(String[] args) throws Exception {
        Instant instant = Instant.ofEpochSecond(1_711_846_799);
        System.out.println(instant.atZone(ZoneId.of("Europe/Berlin")).plusSeconds(1) + " " + ZoneId.systemDefault());
        System.out.println(
                DateTimeFormatter.ofPattern("EEEE d MMMM y G", Locale.US).format(instant.atZone(ZoneOffset.UTC)));
        System.out.println(new SimpleDateFormat("MMM d HH:mm Z", Locale.US).format(Date.from(instant)));

                       System.out.println(Math.abs(Instant.now().toEpochMilli() - System.currentTimeMillis()) < 60_000 && Year.now().getValue() > 2020);
        System.out.printf(Locale.US, "%,.2f %e %08d %s%n", 1234567.891, 1e-7, -42,
                NumberFormat.getCurrencyInstance(Locale.US).format(5));
        System.out.println(new BigDecimal("2").sqrt(MathContext.DECIMAL64) + " " + BigInteger.TWO.pow(100));
        Scanner scanner = new Scanner("12 3.5 rest of line").useLocale(Locale.ROOT);
        System.out.println(scanner.nextInt() + scanner.nextDouble() + scanner.nextLine());
        for (String name : List.of("UTF-16", "ISO-8859-1", "windows-1252", "KOI8-R")) {
            System.out.println(HexFormat.of().formatHex("é€я".getBytes(Charset.forName(name))));
        }
        System.out.println(Normalizer.normalize("é", Normalizer.Form.NFD).length());
        ByteBuffer buffer = ByteBuffer.allocateDirect(32);
        buffer.position(1).asIntBuffer().put(new int[] {1, 2, 3, 4, 5, 6, 7});
        System.out.println(buffer.order(ByteOrder.LITTLE_ENDIAN).getLong(3) + " " + buffer.get(31));
    }
}
