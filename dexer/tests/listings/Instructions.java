import java.lang.invoke.MethodHandle;
import java.lang.invoke.VarHandle;

abstract class Instructions {
    int count;

    static int literals(int x) {
        return (((x - 1) * 300 + (7 - x)) << 33) / 100000;
    }

    static double constants(long a, float b) {
        return (a + 1 + 0x10000 + 0x123456789L) * (b + 1.5f + 0.1f) * 2.0;
    }

    static int sum(int[] values) {
        int total = 0;
        for (int i = 0; i < values.length; ) total += values[i++];
        return 0 < total ? total : -total;
    }

    static Object tables() {
        return new Object[] {new short[] {1, -2, 3}, new double[] {1, 2}, new int[2][3], new String[1][2][]};
    }

    static boolean elements(boolean[][] flags, byte[] bytes, boolean which) {
        boolean[] row = which ? flags[0] : null;
        row[0] = bytes[0] > 0;
        boolean[] absent = null;
        return absent[1];
    }

    static int switches(int key) {
        switch (key) {
            case Integer.MAX_VALUE - 3, Integer.MAX_VALUE - 1, Integer.MAX_VALUE: return 1;
        }
        switch (key) {
            case -1000: return 2;
            case 1000: return 3;
            default: return 4;
        }
    }

    static void spin(boolean flag) {
        do {} while (flag);
        for (;;) {}
    }

    static int casts(Object plain, Number known) {
        return pair((String) plain, (Integer) plain) + ((Comparable<?>) known).hashCode() + known.intValue();
    }

    static native int pair(String a, Integer b);

    abstract long many(long a, int b, Object c, double d);

    long forwards(long a, int b, Object c, double d) {
        return many(a, b, c, d) + many(a + 1, count, null, d);
    }

    private void own() {}

    @Override
    public String toString() {
        own();
        return super.toString();
    }

    static boolean polymorphic(MethodHandle method, VarHandle field, int[] array) throws Throwable {
        return field.compareAndSet(array, 0, 1, (int) method.invokeExact(2L));
    }

    void crowded(long a, long b, long c, long d, long e, long f, long g, long h, Instructions other) {
        while (other.count < 10) other.count += count;
    }
}
