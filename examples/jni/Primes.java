import java.util.Arrays;

/** Calls a library in Rust, {@code primes/}, whose source says how to build and run both. */
public class Primes {
    static {
        System.loadLibrary("primes");
    }

    private static native int[] below(int limit);

    public static void main(String[] args) {
        System.out.println(Arrays.toString(below(30)));
    }
}
