import java.util.Arrays;
import java.util.Random;

/** A loop that folds an array into one value gives the same value when it keeps one for each lane of a vector. */
public class VectorReductions {
    static final int LONGEST = 70;
    static final int SIZE = LONGEST + 6;

    static final byte[] BYTES = new byte[SIZE];
    static final short[] SHORTS = new short[SIZE];
    static final char[] CHARS = new char[SIZE];
    static final int[] INTS = new int[SIZE];
    static final long[] LONGS = new long[SIZE];
    static final float[] FLOATS = new float[SIZE];
    static final double[] DOUBLES = new double[SIZE];

    static {
        Random random = new Random(1);
        long[] edges = {Long.MIN_VALUE, Long.MAX_VALUE, -1, 0};
        double[] reals = {Double.NaN, -0.0, 0.0, Double.NEGATIVE_INFINITY, Double.MIN_VALUE, Float.MIN_VALUE, 3e38};
        for (int i = 0; i < SIZE; i++) {
            LONGS[i] = i % 7 == 6 ? edges[i / 7 % edges.length] : random.nextLong();
            INTS[i] = (int) (LONGS[i] >> 32);
            SHORTS[i] = (short) (LONGS[i] >> 48);
            CHARS[i] = (char) SHORTS[i];
            BYTES[i] = (byte) (LONGS[i] >> 56);
            DOUBLES[i] = i % 3 == 0 ? INTS[i] / 1e5 : reals[random.nextInt(reals.length)];
            FLOATS[i] = (float) DOUBLES[i];
        }
    }

    /** Folds the elements from {@code m} up to {@code n} into {@code s}. */
    interface IntFold {
        int run(int s, int m, int n);
    }

    interface LongFold {
        long run(long s, int m, int n);
    }

    /** Prints a hash of the results, over every length and a few offsets and first values. */
    static void longs(String label, LongFold fold) {
        long hash = 0;
        for (int length = 0; length <= LONGEST; length++) {
            long first = length % 2 == 0 ? LONGS[length] : length % 3 - 1;
            hash = Long.rotateLeft(hash * 1000003, 7) + fold.run(first, length % 5, length % 5 + length);
        }
        System.out.println(label + " " + Long.toHexString(hash));
    }

    static void ints(String label, IntFold fold) {
        longs(label, (s, m, n) -> fold.run((int) s, m, n));
    }

    static void intoInts() {
        ints("byte sum", (s, m, n) -> { for (int i = m; i < n; i++) s += BYTES[i]; return s; });
        ints("unsigned sum", (s, m, n) -> { for (int i = m; i < n; i++) s += BYTES[i] & 0xff; return s; });
        ints("byte squares", (s, m, n) -> { for (int i = m; i < n; i++) s += BYTES[i] * BYTES[i]; return s; });
        ints("byte xor", (s, m, n) -> { for (int i = m; i < n; i++) s ^= BYTES[i]; return s; });
        ints("byte least", (s, m, n) -> { for (int i = m; i < n; i++) s = Math.min(s, BYTES[i]); return s; });
        ints("short sum", (s, m, n) -> { for (int i = m; i < n; i++) s += SHORTS[i]; return s; });
        ints("short and", (s, m, n) -> { for (int i = m; i < n; i++) s &= SHORTS[i] | 0x7ef7; return s; });
        ints("char sum", (s, m, n) -> { for (int i = m; i < n; i++) s += CHARS[i]; return s; });
        ints("char or", (s, m, n) -> { for (int i = m; i < n; i++) s |= CHARS[i] & 0x8101; return s; });
        ints("char greatest", (s, m, n) -> { for (int i = m; i < n; i++) s = Math.max(s, CHARS[i]); return s; });
        ints("int sum", (s, m, n) -> { for (int i = m; i < n; i++) s += INTS[i] * i; return s; });
        ints("int difference", (s, m, n) -> { for (int i = m; i < n; i++) s -= INTS[i]; return s; });
        ints("alternating", (s, m, n) -> { for (int i = m; i < n; i++) s = INTS[i] - s; return s; });
        ints("int product", (s, m, n) -> { for (int i = m; i < n; i++) s *= INTS[i] | 1; return s; });
        ints("int and", (s, m, n) -> { for (int i = m; i < n; i++) s &= INTS[i] | ~(1 << i); return s; });
        ints("int least", (s, m, n) -> { for (int i = m; i < n; i++) s = Math.min(INTS[i], s); return s; });
        ints("int greatest", (s, m, n) -> {
            for (int i = m; i < n; i++) s = Math.max(s, INTS[i] | 1 << 31);
            return s;
        });
        ints("last", (s, m, n) -> { for (int i = m; i < n; i++) s = INTS[i]; return s; });
    }

    static void intoLongs() {
        longs("wide byte sum", (s, m, n) -> { for (int i = m; i < n; i++) s += BYTES[i]; return s; });
        longs("wide char sum", (s, m, n) -> { for (int i = m; i < n; i++) s += CHARS[i]; return s; });
        longs("wide int sum", (s, m, n) -> { for (int i = m; i < n; i++) s += INTS[i]; return s; });
        longs("wide unsigned sum", (s, m, n) -> { for (int i = m; i < n; i++) s += INTS[i] & 0xffffffffL; return s; });
        longs("wrapped terms", (s, m, n) -> { for (int i = m; i < n; i++) s += INTS[i] * 3; return s; });
        longs("wide terms", (s, m, n) -> { for (int i = m; i < n; i++) s += INTS[i] * 3L; return s; });
        longs("wide negation", (s, m, n) -> { for (int i = m; i < n; i++) s += -(long) INTS[i]; return s; });
        longs("wide xor", (s, m, n) -> { for (int i = m; i < n; i++) s ^= INTS[i]; return s; });
        longs("long sum", (s, m, n) -> { for (int i = m; i < n; i++) s += LONGS[i]; return s; });
        longs("long or", (s, m, n) -> { for (int i = m; i < n; i++) s |= LONGS[i] >>> 60; return s; });
        longs("long and", (s, m, n) -> { for (int i = m; i < n; i++) s &= LONGS[i] | -16; return s; });
        longs("long least", (s, m, n) -> { for (int i = m; i < n; i++) s = Math.min(s, LONGS[i]); return s; });
    }

    /** Rounding makes the order of a sum of floats matter. */
    static void intoFloats() {
        ints("float sum", (s, m, n) -> {
            float sum = s;
            for (int i = m; i < n; i++) sum += INTS[i];
            return Float.floatToIntBits(sum);
        });
        ints("float least", (s, m, n) -> {
            float least = s;
            for (int i = m; i < n; i++) least = Math.min(least, FLOATS[i]);
            return Float.floatToIntBits(least);
        });
        longs("double greatest", (s, m, n) -> {
            double greatest = -0.0;
            for (int i = m; i < n; i++) greatest = Math.max(greatest, DOUBLES[i]);
            return Double.doubleToLongBits(greatest);
        });
    }

    /** A narrow lane overflows long before the sum does. */
    static void longSum() {
        byte[] bytes = new byte[9000];
        Arrays.fill(bytes, (byte) -128);
        int sum = 0;
        for (byte element : bytes) sum += element;
        System.out.println("many bytes " + sum);
    }

    public static void main(String[] args) {
        intoInts();
        intoLongs();
        intoFloats();
        longSum();
    }
}
