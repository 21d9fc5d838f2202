import dalvik.annotation.optimization.CriticalNative;
import java.nio.charset.StandardCharsets;

/** Calls a library in C, {@code checksum.c}, whose header says how to build and run both. */
public class Checksum {
    static {
        System.loadLibrary("checksum");
    }

    private static native int fletcher16(byte[] bytes);

    @CriticalNative
    private static native int highByte(int sum);

    public static void main(String[] args) {
        int sum = fletcher16("abcde".getBytes(StandardCharsets.US_ASCII));
        System.out.println("Fletcher-16 is " + Integer.toHexString(sum) + ", and its high byte " + highByte(sum));
    }
}
