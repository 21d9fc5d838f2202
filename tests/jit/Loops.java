import java.util.Arrays;

/** Each method loops for long in one call, so only on-stack replacement can speed it up. */
public class Loops {
    static final int ITERATIONS = 100_000;
    static final Object LOCK = new Object();
    static final long TABLE;

    final int checksum;

    static {
        long sum = 0;
        for (int i = 0; i < ITERATIONS; i++) {
            sum += i ^ i >> 3;
        }
        TABLE = sum;
    }

    Loops(int seed) {
        for (int i = 0; i < ITERATIONS; i++) {
            seed = seed * 31 + i;
        }
        checksum = seed;
    }

    /** More arguments than registers, and every type alive across the loop. */
    static String everyType(byte b, long l, float f, double d, char c, int[] array, String text, short s, long m, int n) {
        Object unset = null;
        for (int i = 0; i < ITERATIONS; i++) {
            l += b + m;
            f += 0.25f;
            d *= 1.00001;
            array[i & 3] += c + s;
            unset = i == n ? text : unset;
        }
        return l + " " + f + " " + d + " " + Arrays.toString(array) + " " + unset;
    }

    static float floatResult() {
        float sum = 0;
        for (int i = 0; i < ITERATIONS; i++) {
            sum += i & 7;
        }
        return sum;
    }

    static double nested(int side) {
        double sum = 0;
        for (int x = 0; x < side; x++) {
            long[] row = new long[side];
            for (int y = 0; y < side; y++) {
                for (int z = 0; z < side; z++) {
                    row[z] += x * y;
                }
            }
            sum += row[x] / 3.0;
        }
        return sum;
    }

    /** The lock is taken by nterp and released by compiled code, whose handler must run once. */
    static String throwing() {
        int handled = 0;
        try {
            synchronized (LOCK) {
                for (int i = ITERATIONS; ; i--) {
                    handled += 0 / i;
                }
            }
        } catch (ArithmeticException e) {
            return ++handled + " " + Thread.holdsLock(LOCK) + " " + Arrays.toString(e.getStackTrace());
        }
    }

    /**
     * Compiled for one class of start, so with another its frame falls back to nterp, and then moves to compiled code
     * again.
     */
    static double fallsBack(Number start, int iterations) {
        double sum = start.doubleValue();
        for (int i = 0; i < iterations; i++) {
            sum += i & 3;
        }
        return sum;
    }

    static void train() {
        for (int i = 0; i < ITERATIONS; i++) {
            fallsBack(i, 0);
        }
    }

    public static void main(String[] args) {
        System.out.println(TABLE + " " + new Loops(7).checksum);
        System.out.println(everyType((byte) -3, 1L << 40, 1, 2, 'x', new int[4], "kept", (short) -9, 5,
                ITERATIONS - 2));
        System.out.println(floatResult() + " " + nested(60));
        System.out.println(throwing());
        train();
        System.out.println(fallsBack(0.5f, ITERATIONS));
    }
}
