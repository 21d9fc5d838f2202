/** Values that are shuffled between calls, or that only a handler reads, while the collector moves objects. */
public class LiveValues {
    static Object box(int value) { return new int[] {value}; }
    static int unbox(Object box) { return ((int[]) box)[0]; }

    static long shuffle(int depth, Object a, double x, Object b, long n, float y, Object c, int i, Object d, Object e,
            long m, Object f, double z) {
        if (depth == 0) {
            System.gc();
            return unbox(a) + 3L * unbox(b) + 5L * unbox(c) + 7L * unbox(d) + 11L * unbox(e) + 13L * unbox(f)
                    + 17 * n + 19 * m + 23L * i + (long) (29 * x + 31 * y + 37 * z);
        }
        long first = shuffle(depth - 1, b, z, a, m, (float) x, d, i + 1, c, f, n, e, y);
        return 3 * first + shuffle(depth - 1, f, x, f, n, y, a, unbox(box(i)), b, box(depth), m, c, x);
    }

    static void collectAndThrow(int step, int when) {
        System.gc();
        if (step == when) {
            throw new IllegalStateException();
        }
    }

    static String onlyTheHandlerReads(int when) {
        Object a = box(1), b = box(2), c = null;
        double real = 0.5;
        try {
            for (int step = 0; step < 3; step++) {
                collectAndThrow(2 * step, when);
                Object swapped = a;
                a = b;
                b = swapped;
                c = box(step);
                real *= 3;
                collectAndThrow(2 * step + 1, when);
            }
            return "none";
        } catch (IllegalStateException e) {
            return unbox(a) + " " + unbox(b) + " " + (c == null ? -1 : unbox(c)) + " " + real;
        }
    }

    public static void main(String[] args) {
        System.out.println(
                shuffle(3, box(1), 2.5, box(3), 1L << 40, 5.5f, box(6), 7, box(8), box(9), -10, box(11), 12.25));
        for (int when = 0; when < 7; when++) {
            System.out.println(onlyTheHandlerReads(when));
        }
    }
}
