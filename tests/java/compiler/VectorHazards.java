import java.util.Arrays;

/** Iterations that depend on one another, or that end in an exception, must seem to have run one at a time. */
public class VectorHazards {
    static final int SIZE = 70;

    /** Runs {@code n} iterations over {@code a} from {@code p} and over {@code b} from {@code q}. */
    interface Loop<T> {
        void run(T a, int p, T b, int q, int n);
    }

    interface Maker<T> {
        T make(int length);
    }

    static byte[] bytes(int length) {
        byte[] array = new byte[length];
        for (int i = 0; i < length; i++) array[i] = (byte) (i * 37);
        return array;
    }

    static int[] ints(int length) {
        int[] array = new int[length];
        for (int i = 0; i < length; i++) array[i] = i * i + 1;
        return array;
    }

    static double[] doubles(int length) {
        double[] array = new double[length];
        for (int i = 0; i < length; i++) array[i] = i * 0.3;
        return array;
    }

    static <T> int outcome(Loop<T> loop, T a, int p, T b, int q, int n) {
        String failure = null;
        try {
            loop.run(a, p, b, q, n);
        } catch (ArrayIndexOutOfBoundsException | NullPointerException e) {
            failure = e.getClass().getName();
        }
        return Arrays.deepHashCode(new Object[] {a, b, failure});
    }

    static <T> void check(String label, Maker<T> maker, Loop<T> loop) {
        long overlapping = 0;
        for (int distance = -18; distance <= 18; distance++) {
            T both = maker.make(SIZE + 10);
            overlapping = overlapping * 1000003 + outcome(loop, both, 18, both, 18 + distance, 41);
        }
        // Up to four vectors of sixteen bytes are done as one.
        for (int distance : new int[] {-64, -33, 31, 32, 33, 48, 63, 64, 65}) {
            T both = maker.make(300);
            overlapping = overlapping * 1000003 + outcome(loop, both, 64, both, 64 + distance, 150);
            overlapping = overlapping * 1000003 + outcome(loop, both, 65 + distance, both, 65, 150);
        }
        long failing = 0;
        for (int length = 0; length < 50; length += 7) {
            failing = failing * 1000003 + outcome(loop, maker.make(length), 1, maker.make(SIZE), 0, 60);
            failing = failing * 1000003 + outcome(loop, maker.make(SIZE), 0, maker.make(length), 2, 60);
        }
        for (int start : new int[] {-1, Integer.MAX_VALUE - 20, Integer.MIN_VALUE}) {
            failing = failing * 1000003 + outcome(loop, maker.make(SIZE), 0, maker.make(SIZE), start, 40);
        }
        for (int count : new int[] {Integer.MIN_VALUE, 0, 40, Integer.MAX_VALUE}) {
            failing = failing * 1000003 + outcome(loop, maker.make(SIZE), 0, null, 0, count);
            failing = failing * 1000003 + outcome(loop, maker.make(SIZE), 3, maker.make(SIZE), 0, count);
        }
        System.out.println(label + ": overlapping " + overlapping + ", failing " + failing);
    }

    public static void main(String[] args) {
        check("byte copy", VectorHazards::bytes, (a, p, b, q, n) -> {
            for (int i = 0; i < n; i++) a[p + i] = b[q + i];
        });
        check("byte neighbour", VectorHazards::bytes, (a, p, b, q, n) -> {
            for (int i = 0; i < n; i++) a[i + 15] ^= b[i];
        });
        check("running sum", VectorHazards::ints, (a, p, b, q, n) -> {
            for (int i = 0; i < n; i++) a[i + 1] += b[i];
        });
        check("fixed element", VectorHazards::ints, (a, p, b, q, n) -> {
            for (int i = 0; i < n; i++) a[p + i] += b[q];
        });
        check("two stores", VectorHazards::ints, (a, p, b, q, n) -> {
            for (int i = 0; i < n; i++) {
                a[p + i] = i;
                b[q + i] = -i;
            }
        });
        check("load after store", VectorHazards::ints, (a, p, b, q, n) -> {
            int sum = 0;
            for (int i = 0; i < n; i++) {
                a[p + i] = i;
                sum += b[q + i];
            }
            a[0] = sum;
        });
        check("two counters", VectorHazards::ints, (a, p, b, q, n) -> {
            for (int i = 0; i < n; i++) a[p++] -= b[q++];
            a[0] = p * q;
        });
        check("swap", VectorHazards::doubles, (a, p, b, q, n) -> {
            for (int i = 0; i < n; i++) {
                double old = a[p + i];
                a[p + i] = b[q + i];
                b[q + i] = old * 2;
            }
        });
    }
}
