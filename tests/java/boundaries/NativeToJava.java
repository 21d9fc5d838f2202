// burin: --leave-as-dex Dex
import java.lang.reflect.Constructor;

/** Reflection enters compiled and interpreted code through both invoke stubs, with arguments on the stack. */
public class NativeToJava {
    public static void main(String[] args) throws Exception {
        Object[] values = {
                -1, 0.5, 1L << 40, 1.25f, new StringBuilder("first"), (byte) -2, -2.5, 2.25f, '\uffee', 3.5,
                -3L << 33, 3.25f, (short) -4, 4.5, true, 4.25f, 5, 5.5, new StringBuilder("second"), 5.25f,
                Long.MIN_VALUE, 6.5, 7};
        for (Class<?> type : new Class<?>[] {CompiledTarget.class, DexTarget.class}) {
            Constructor<?> constructor = type.getConstructors()[0];
            Object target = constructor.newInstance(values);
            System.out.println(target);
            System.out.println(type.getMethod("show", constructor.getParameterTypes()).invoke(null, values));
            System.out.println(type.getMethod("sum", constructor.getParameterTypes()).invoke(target, values));
        }
    }
}

class CompiledTarget {
    final String text;

    public CompiledTarget(
            int i1, double d1, long l1, float f1, Object o1, byte b, double d2, float f2, char c, double d3,
            long l2, float f3, short s, double d4, boolean z, float f4, int i2, double d5, Object o2, float f5,
            long l3, double d6, int i3) {
        text = show(i1, d1, l1, f1, o1, b, d2, f2, c, d3, l2, f3, s, d4, z, f4, i2, d5, o2, f5, l3, d6, i3);
    }

    public static String show(
            int i1, double d1, long l1, float f1, Object o1, byte b, double d2, float f2, char c, double d3,
            long l2, float f3, short s, double d4, boolean z, float f4, int i2, double d5, Object o2, float f5,
            long l3, double d6, int i3) {
        System.gc();
        return i1 + " " + d1 + " " + l1 + " " + f1 + " " + o1 + " " + b + " " + d2 + " " + f2 + " " + (int) c + " "
                + d3 + " " + l2 + " " + f3 + " " + s + " " + d4 + " " + z + " " + f4 + " " + i2 + " " + d5 + " " + o2
                + " " + f5 + " " + l3 + " " + d6 + " " + i3;
    }

    public double sum(
            int i1, double d1, long l1, float f1, Object o1, byte b, double d2, float f2, char c, double d3,
            long l2, float f3, short s, double d4, boolean z, float f4, int i2, double d5, Object o2, float f5,
            long l3, double d6, int i3) {
        return text.length() + i1 + d1 + f1 + b + d2 + f2 + c + d3 + f3 + s + d4 + f4 + i2 + d5 + f5 + d6 + i3 + l2;
    }

    @Override public String toString() {
        return text;
    }
}

class DexTarget {
    final String text;

    public DexTarget(
            int i1, double d1, long l1, float f1, Object o1, byte b, double d2, float f2, char c, double d3,
            long l2, float f3, short s, double d4, boolean z, float f4, int i2, double d5, Object o2, float f5,
            long l3, double d6, int i3) {
        text = show(i1, d1, l1, f1, o1, b, d2, f2, c, d3, l2, f3, s, d4, z, f4, i2, d5, o2, f5, l3, d6, i3);
    }

    public static String show(
            int i1, double d1, long l1, float f1, Object o1, byte b, double d2, float f2, char c, double d3,
            long l2, float f3, short s, double d4, boolean z, float f4, int i2, double d5, Object o2, float f5,
            long l3, double d6, int i3) {
        System.gc();
        return i1 + " " + d1 + " " + l1 + " " + f1 + " " + o1 + " " + b + " " + d2 + " " + f2 + " " + (int) c + " "
                + d3 + " " + l2 + " " + f3 + " " + s + " " + d4 + " " + z + " " + f4 + " " + i2 + " " + d5 + " " + o2
                + " " + f5 + " " + l3 + " " + d6 + " " + i3;
    }

    public double sum(
            int i1, double d1, long l1, float f1, Object o1, byte b, double d2, float f2, char c, double d3,
            long l2, float f3, short s, double d4, boolean z, float f4, int i2, double d5, Object o2, float f5,
            long l3, double d6, int i3) {
        return text.length() + i1 + d1 + f1 + b + d2 + f2 + c + d3 + f3 + s + d4 + f4 + i2 + d5 + f5 + d6 + i3 + l2;
    }

    @Override public String toString() {
        return text;
    }
}
