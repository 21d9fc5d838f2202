import java.io.FileInputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;

/** Reads a file on several threads, and then again with the heap full. */
public class Reader {
    static long hash(String path, byte[] buffer) {
        try (var in = new FileInputStream(path)) {
            long hash = 0;
            for (int count; (count = in.readNBytes(buffer, 0, buffer.length)) > 0;) {
                for (int at = 0; at < count; at += 509) hash = hash * 31 + buffer[at];
            }
            return hash;
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    public static void main(String[] args) {
        System.out.println(IntStream.range(0, 3).parallel().mapToLong(it -> hash(args[0], new byte[1 << 16])).sum());
        byte[] buffer = new byte[1 << 16];
        List<byte[]> held = new ArrayList<>();
        try {
            while (held.size() < 400) held.add(new byte[200_000]);
        } catch (OutOfMemoryError full) {
            held.subList(0, 5).clear();
        }
        long hash = hash(args[0], buffer);
        System.out.println(hash + " with over 15 MB held: " + (held.size() > 75));
    }
}
