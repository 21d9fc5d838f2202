import java.lang.reflect.Array;
import java.util.Arrays;
import java.util.Random;

/** A loop over arrays stores the same values when several of its iterations run at once in a vector. */
public class VectorLoops {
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

    /** Changes the elements of {@code a} from {@code m} up to {@code n}. */
    interface Loop<T> {
        void run(T a, T b, int m, int n);
    }

    /** Prints a hash of what the loop stores, over every length and a few offsets. */
    @SuppressWarnings("unchecked")
    static <T> void check(String label, T values, Loop<T> loop) {
        T target = (T) Array.newInstance(values.getClass().getComponentType(), SIZE);
        Object[] hashed = {target};
        long hash = 0;
        for (int length = 0; length <= LONGEST; length++) {
            System.arraycopy(values, 1, target, 0, SIZE - 1);
            loop.run(target, values, length % 5, length % 5 + length);
            hash = hash * 1000003 + Arrays.deepHashCode(hashed);
        }
        System.out.println(label + " " + Long.toHexString(hash));
    }

    static void bytes(byte[] values) {
        check("byte product", values, (a, b, m, n) -> { for (int i = m; i < n; i++) a[i] = (byte) (a[i] * b[i] - n); });
        check("byte bits", values, (a, b, m, n) -> { for (int i = m; i < n; i++) a[i] ^= ~b[i] & 0x5a | -a[i] << 3; });
        check("byte shift", values, (a, b, m, n) -> { for (int i = m; i < n; i++) a[i] = (byte) (b[i] >> 3); });
        check("byte unsigned shift", values, (a, b, m, n) -> {
            for (int i = m; i < n; i++) a[i] = (byte) (b[i] >>> 3);
        });
        check("byte masked shift", values, (a, b, m, n) -> {
            for (int i = m; i < n; i++) a[i] = (byte) ((b[i] & 0xff) >> 1);
        });
        check("byte long shift", values, (a, b, m, n) -> {
            for (int i = m; i < n; i++) a[i] = (byte) (b[i] >> 9 ^ a[i] << 8);
        });
        check("byte mean", values, (a, b, m, n) -> { for (int i = m; i < n; i++) a[i] = (byte) (a[i] + b[i] >> 1); });
        check("byte least", values, (a, b, m, n) -> {
            for (int i = m; i < n; i++) a[i] = (byte) Math.min(a[i], b[i]);
        });
        check("byte unsigned greatest", values, (a, b, m, n) -> {
            for (int i = m; i < n; i++) a[i] = (byte) Math.max(a[i] & 0xff, b[i] & 0xff);
        });
        check("byte mixed greatest", values, (a, b, m, n) -> {
            for (int i = m; i < n; i++) a[i] = (byte) Math.max(a[i], b[i] & 0xff);
        });
        check("byte limit", values, (a, b, m, n) -> { for (int i = m; i < n; i++) a[i] = (byte) Math.min(b[i], 200); });
        check("byte abs", values, (a, b, m, n) -> { for (int i = m; i < n; i++) a[i] = (byte) (Math.abs(b[i]) >> 1); });
        check("byte counter", values, (a, b, m, n) -> { for (int i = m; i < n; i++) a[i] = (byte) (i * 9 + 120); });
    }

    static void shorts(short[] values) {
        check("short product", values, (a, b, m, n) -> {
            for (int i = m; i < n; i++) a[i] = (short) (a[i] * b[i] + i);
        });
        check("short shifts", values, (a, b, m, n) -> {
            for (int i = m; i < n; i++) a[i] = (short) (b[i] >> 15 ^ a[i] << 7);
        });
        check("short unsigned shift", values, (a, b, m, n) -> { for (int i = m; i < n; i++) a[i] >>>= 4; });
        check("short as char", values, (a, b, m, n) -> {
            for (int i = m; i < n; i++) a[i] = (short) ((char) b[i] >> 4);
        });
        check("short as byte", values, (a, b, m, n) -> { for (int i = m; i < n; i++) a[i] = (byte) b[i]; });
        check("short greatest", values, (a, b, m, n) -> {
            for (int i = m; i < n; i++) a[i] = (short) Math.max(a[i], b[i]);
        });
    }

    static void chars(char[] values) {
        check("char difference", values, (a, b, m, n) -> { for (int i = m; i < n; i++) a[i] -= b[i] + 70000; });
        check("char shift", values, (a, b, m, n) -> { for (int i = m; i < n; i++) a[i] = (char) (b[i] >> 5); });
        check("char negated shift", values, (a, b, m, n) -> {
            for (int i = m; i < n; i++) a[i] = (char) (-b[i] >> 5);
        });
        check("char as short", values, (a, b, m, n) -> {
            for (int i = m; i < n; i++) a[i] = (char) ((short) b[i] >> 5);
        });
        check("char limit", values, (a, b, m, n) -> {
            for (int i = m; i < n; i++) a[i] = (char) Math.min(b[i], 40000);
        });
    }

    static void ints(int[] values) {
        check("int product", values, (a, b, m, n) -> { for (int i = m; i < n; i++) a[i] += b[i] * n - i; });
        check("int shifts", values, (a, b, m, n) -> {
            for (int i = m; i < n; i++) a[i] = b[i] >> 31 ^ b[i] >>> 39 ^ a[i] << -1;
        });
        check("int varying shift", values, (a, b, m, n) -> { for (int i = m; i < n; i++) a[i] >>= b[i]; });
        check("int bits", values, (a, b, m, n) -> { for (int i = m; i < n; i++) a[i] = a[i] & ~b[i] | -b[i]; });
        check("int range", values, (a, b, m, n) -> {
            for (int i = m; i < n; i++) a[i] = Math.max(Math.min(a[i], b[i]), -n);
        });
        check("int abs", values, (a, b, m, n) -> { for (int i = m; i < n; i++) a[i] = Math.abs(b[i]); });
        check("int quotient", values, (a, b, m, n) -> { for (int i = m; i < n; i++) a[i] /= b[i] | 1; });
        check("int through float", values, (a, b, m, n) -> { for (int i = m; i < n; i++) a[i] = (int) (b[i] * 1.5f); });
        check("int through long", values, (a, b, m, n) -> {
            for (int i = m; i < n; i++) a[i] = (int) ((long) a[i] * b[i] >> 32);
        });
        check("int from floats", values, (a, b, m, n) -> { for (int i = m; i < n; i++) a[i] = (int) FLOATS[i]; });
        check("int from bytes", values, (a, b, m, n) -> { for (int i = m; i < n; i++) a[i] += BYTES[i]; });
    }

    static void longs(long[] values) {
        check("long sum", values, (a, b, m, n) -> { for (int i = m; i < n; i++) a[i] += b[i] - (1L << 40) * n; });
        check("long product", values, (a, b, m, n) -> { for (int i = m; i < n; i++) a[i] *= b[i]; });
        check("long shifts", values, (a, b, m, n) -> {
            for (int i = m; i < n; i++) a[i] = b[i] >> 63 ^ b[i] >>> 33 ^ ~a[i] << 65;
        });
        check("long least", values, (a, b, m, n) -> { for (int i = m; i < n; i++) a[i] = Math.min(a[i], b[i]); });
        check("long abs", values, (a, b, m, n) -> { for (int i = m; i < n; i++) a[i] = Math.abs(b[i]) & -a[i]; });
        check("long counter", values, (a, b, m, n) -> { for (int i = m; i < n; i++) a[i] = i - 9; });
        check("long from doubles", values, (a, b, m, n) -> { for (int i = m; i < n; i++) a[i] = (long) DOUBLES[i]; });
    }

    static void floats(float[] values) {
        check("float product", values, (a, b, m, n) -> { for (int i = m; i < n; i++) a[i] += b[i] * n; });
        check("float difference", values, (a, b, m, n) -> { for (int i = m; i < n; i++) a[i] -= b[i]; });
        check("float quotient", values, (a, b, m, n) -> { for (int i = m; i < n; i++) a[i] /= -b[i]; });
        check("float least", values, (a, b, m, n) -> { for (int i = m; i < n; i++) a[i] = Math.min(a[i], b[i]); });
        check("float greatest", values, (a, b, m, n) -> { for (int i = m; i < n; i++) a[i] = Math.max(a[i], b[i]); });
        check("float abs", values, (a, b, m, n) -> { for (int i = m; i < n; i++) a[i] = Math.abs(b[i]); });
        check("float root", values, (a, b, m, n) -> { for (int i = m; i < n; i++) a[i] = (float) Math.sqrt(b[i]); });
        check("float counter", values, (a, b, m, n) -> { for (int i = m; i < n; i++) a[i] = i; });
        check("float conversion", values, (a, b, m, n) -> { for (int i = m; i < n; i++) a[i] = INTS[i]; });
    }

    static void doubles(double[] values) {
        check("double product", values, (a, b, m, n) -> { for (int i = m; i < n; i++) a[i] += b[i] * n; });
        check("double difference", values, (a, b, m, n) -> { for (int i = m; i < n; i++) a[i] -= b[i]; });
        check("double quotient", values, (a, b, m, n) -> { for (int i = m; i < n; i++) a[i] /= -b[i]; });
        check("double least", values, (a, b, m, n) -> { for (int i = m; i < n; i++) a[i] = Math.min(a[i], b[i]); });
        check("double greatest", values, (a, b, m, n) -> { for (int i = m; i < n; i++) a[i] = Math.max(a[i], b[i]); });
        check("double abs", values, (a, b, m, n) -> { for (int i = m; i < n; i++) a[i] = Math.abs(b[i]); });
        check("double root", values, (a, b, m, n) -> { for (int i = m; i < n; i++) a[i] = Math.sqrt(b[i]); });
        check("double counter", values, (a, b, m, n) -> { for (int i = m; i < n; i++) a[i] = i; });
        check("double conversion", values, (a, b, m, n) -> { for (int i = m; i < n; i++) a[i] = LONGS[i]; });
    }

    static void fills() {
        check("boolean fill", new boolean[SIZE], (a, b, m, n) -> Arrays.fill(a, m, n, true));
        check("byte fill", BYTES, (a, b, m, n) -> Arrays.fill(a, m, n, (byte) -n));
        check("short fill", SHORTS, (a, b, m, n) -> Arrays.fill(a, m, n, (short) -n));
        check("char fill", CHARS, (a, b, m, n) -> Arrays.fill(a, m, n, (char) -n));
        check("int fill", INTS, (a, b, m, n) -> Arrays.fill(a, m, n, -n));
        check("long fill", LONGS, (a, b, m, n) -> Arrays.fill(a, m, n, -77L << n));
        check("float fill", FLOATS, (a, b, m, n) -> Arrays.fill(a, m, n, -0.5f * (n % 3)));
        check("double fill", DOUBLES, (a, b, m, n) -> Arrays.fill(a, m, n, -0.5 * (n % 3)));
        check("reference fill", new String[SIZE], (a, b, m, n) -> Arrays.fill(a, m, n, "text"));
    }

    public static void main(String[] args) {
        bytes(BYTES);
        shorts(SHORTS);
        chars(CHARS);
        ints(INTS);
        longs(LONGS);
        floats(FLOATS);
        doubles(DOUBLES);
        fills();
    }
}
