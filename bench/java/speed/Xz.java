import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import org.tukaani.xz.LZMA2Options;
import org.tukaani.xz.XZInputStream;
import org.tukaani.xz.XZOutputStream;

/** XZ for Java: compresses text at the default preset, with a dictionary to suit its size, and expands it again. */
public class Xz {
    static long roundTrip(byte[] text) throws IOException {
        LZMA2Options options = new LZMA2Options();
        options.setDictSize(1 << 17);
        ByteArrayOutputStream packed = new ByteArrayOutputStream();
        try (OutputStream out = new XZOutputStream(packed, options)) {
            out.write(text);
        }
        try (InputStream in = new XZInputStream(new ByteArrayInputStream(packed.toByteArray()))) {
            if (!Arrays.equals(in.readAllBytes(), text)) {
                throw new IOException("the text changed");
            }
        }
        return Arrays.hashCode(packed.toByteArray());
    }

    public static void main(String[] args) throws Exception {
        byte[] text = Prose.text(1000).getBytes(StandardCharsets.UTF_8);
        Iterations.run(args, () -> roundTrip(text));
    }
}
