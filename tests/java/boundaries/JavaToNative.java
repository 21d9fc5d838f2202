import java.util.Arrays;
import java.util.zip.Deflater;
import java.util.zip.Inflater;

/**
 * The natives behind Deflater and Inflater take more arguments than there are registers. Each offset and length here
 * differs from the others, so a misplaced one shows. The compressed bytes may differ between libraries.
 */
public class JavaToNative {
    public static void main(String[] args) throws Exception {
        byte[] input = new byte[900];
        for (int i = 0; i < input.length; i++) {
            input[i] = (byte) (i % 23);
        }
        byte[] packed = new byte[400];
        Deflater deflater = new Deflater();
        deflater.setInput(input, 11, 800);
        deflater.finish();
        int length = deflater.deflate(packed, 5, 390);
        System.out.println(deflater.finished() + " " + deflater.getBytesRead() + " " + (length < 200) + " " + packed[4]
                + " " + packed[5] + " " + deflater.getAdler());
        deflater.end();

        byte[] restored = new byte[850];
        Inflater inflater = new Inflater();
        inflater.setInput(packed, 5, length);
        System.out.println(inflater.inflate(restored, 17, 820) + " " + inflater.finished() + " "
                + Arrays.equals(input, 11, 811, restored, 17, 817));
        inflater.end();
    }
}
