import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.Arrays;
import java.util.Random;
import org.tukaani.xz.LZMA2Options;
import org.tukaani.xz.XZ;
import org.tukaani.xz.XZInputStream;
import org.tukaani.xz.XZOutputStream;

/**
 * Compresses and restores 1 MB with an unmodified library, XZ for Java (Debian: libxz-java):
 * {@code ./x run examples/Compress.java /usr/share/java/xz.jar}.
 */
public class Compress {
    private static final String[] WORDS = "a burin cuts fine lines into the bare metal of each copper plate".split(" ");

    public static void main(String[] args) throws IOException {
        byte[] original = text(1 << 20);

        ByteArrayOutputStream sink = new ByteArrayOutputStream();
        try (OutputStream out = new XZOutputStream(sink, new LZMA2Options(1), XZ.CHECK_CRC64)) {
            out.write(original);
        }
        byte[] compressed = sink.toByteArray();
        System.out.println("Compressed " + original.length + " bytes to " + compressed.length
                + " (hash " + Integer.toHexString(Arrays.hashCode(compressed)) + ")");

        try (InputStream in = new XZInputStream(new ByteArrayInputStream(compressed))) {
            byte[] restored = in.readAllBytes();
            System.out.println("Restored " + restored.length + " bytes, equal: " + Arrays.equals(original, restored));
        }
    }

    /** Random words, the same on every run. */
    private static byte[] text(int length) {
        Random random = new Random(1);
        StringBuilder text = new StringBuilder();
        while (text.length() < length) {
            text.append(WORDS[random.nextInt(WORDS.length)]).append(' ');
        }
        return text.substring(0, length).getBytes();
    }
}
