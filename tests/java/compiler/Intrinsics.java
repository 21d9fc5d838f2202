import java.util.Arrays;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;

/** The library methods that the compiler replaces, on operands that it cannot see. */
public class Intrinsics {
    static void reals(double x, double y) {
        float a = (float) x, b = (float) y;
        System.out.println(Arrays.toString(new double[] {
            Math.sqrt(x), Math.floor(x), Math.ceil(x), Math.rint(x), Math.abs(x), Math.min(x, y), Math.max(x, y),
            Math.abs(a), Math.min(a, b), Math.max(a, b), Float.intBitsToFloat(Float.floatToRawIntBits(a) ^ 1 << 31),
            Double.longBitsToDouble(Double.doubleToRawLongBits(y) ^ 1L << 63),
        }));
    }

    static void integers(long x, long y) {
        int a = (int) x, b = (int) y;
        System.out.println(Arrays.toString(new long[] {
            Math.abs(a), Math.abs(x), Math.min(a, b), Math.max(x, y), Math.multiplyHigh(x, y), Integer.reverse(a),
            Long.reverse(x), Integer.reverseBytes(a), Long.reverseBytes(x), Integer.rotateLeft(a, b),
            Long.rotateLeft(x, b), Long.rotateRight(x, b), Integer.numberOfLeadingZeros(a),
            Long.numberOfLeadingZeros(x), Integer.numberOfTrailingZeros(a), Long.numberOfTrailingZeros(x),
        }));
    }

    static void copy(Object source, int from, Object target, int to, int count) {
        try {
            System.arraycopy(source, from, target, to, count);
            System.out.println(Arrays.deepToString(new Object[] {target}));
        } catch (RuntimeException e) {
            System.out.println(e.getClass().getName());
        }
    }

    static void copies() {
        Object[] arrays = {
            new byte[] {1, 2, 3, 4}, new char[] {'a', 'b', 'c', 'd'}, new float[] {1, 2, 3, 4}, new long[] {1, 2, 3, 4},
            new String[] {"a", "b", "c", "d"}, new Object[] {1, "b", 3, null}, "no array", null,
        };
        for (Object array : arrays) {
            copy(array, 0, array, 1, 3);
            copy(array, 2, array, 0, 2);
            copy(array, 4, array, 4, 0);
            copy(array, 1, array, 0, 4);
            copy(array, 0, array, 5, 0);
            copy(array, 0, array, 0, -1);
            copy(array, 1, array, 1, Integer.MAX_VALUE);
            copy(arrays[5], 0, array, 0, 2);
        }
        long[] longs = {1, 2, 3};
        System.arraycopy(longs, 1, longs, 0, 2);
        System.out.println(Arrays.toString(longs));
    }

    /** The old array alone holds the young strings, so a collection must learn of the copy. */
    static void copiedReferencesSurvive() {
        String[] old = new String[8];
        System.gc();
        for (int round = 0; round < 200; round++) {
            System.arraycopy(new String[] {"n" + round}, 0, old, round % old.length, 1);
        }
        System.out.println(Arrays.toString(old));
    }

    static void atomics() {
        AtomicInteger small = new AtomicInteger(-1);
        AtomicLong large = new AtomicLong(1L << 32);
        System.out.println(small.compareAndSet(0, 5) + " " + small.compareAndSet(-1, 7) + " " + small.getAndAdd(-9));
        System.out.println(small.getAndSet(3) + " " + small.compareAndExchange(4, 1) + " " + small);
        System.out.println(
                large.compareAndSet(0, 5) + " " + large.addAndGet(-1) + " " + large.getAndSet(-1) + " " + large);
        ConcurrentHashMap<Integer, String> map = new ConcurrentHashMap<>();
        for (int key = 0; key < 20; key++) {
            map.put(key, "v" + key);
        }
        System.out.println(map);
    }

    public static void main(String[] args) {
        double[] reals = {0.0, -0.0, 2.5, -0.5, 3.5, Double.NaN, Double.NEGATIVE_INFINITY, 1e300, 0.0};
        for (int i = 1; i < reals.length; i++) {
            reals(reals[i - 1], reals[i]);
        }
        long[] integers = {0, -1, 0x1234_5678_0000_0000L, 65, Integer.MIN_VALUE, Long.MIN_VALUE, -33, 0};
        for (int i = 1; i < integers.length; i++) {
            integers(integers[i - 1], integers[i]);
        }
        copies();
        copiedReferencesSurvive();
        atomics();
    }
}
