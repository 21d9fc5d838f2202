// keep:
// burin: --leave-as-dex Dex
/**
 * Calls from compiled to interpreted code and back, with 12 integer and 11 floating arguments, so that both kinds
 * overflow to the stack, and with results of every type. The first round goes through resolution.
 */
public class CompiledAndInterpreted {
    public static void main(String[] args) {
        for (int round = 0; round < 2; round++) {
            for (Callee callee : new Callee[] {new Compiled(), new DexSide()}) {
                Compiled.cross(callee);
                DexSide.cross(callee);
            }
        }
    }
}

interface Callee {
    String call(
            int i1, double d1, long l1, float f1, Object o1, byte b, double d2, float f2, char c, double d3,
            long l2, float f3, short s, double d4, boolean z, float f4, int i2, double d5, Object o2, float f5,
            long l3, double d6, int i3);
}

class Compiled implements Callee {
    static String direct(
            int i1, double d1, long l1, float f1, Object o1, byte b, double d2, float f2, char c, double d3,
            long l2, float f3, short s, double d4, boolean z, float f4, int i2, double d5, Object o2, float f5,
            long l3, double d6, int i3) {
        System.gc();
        return i1 + " " + d1 + " " + l1 + " " + f1 + " " + o1 + " " + b + " " + d2 + " " + f2 + " " + (int) c + " "
                + d3 + " " + l2 + " " + f3 + " " + s + " " + d4 + " " + z + " " + f4 + " " + i2 + " " + d5 + " " + o2
                + " " + f5 + " " + l3 + " " + d6 + " " + i3;
    }

    @Override public String call(
            int i1, double d1, long l1, float f1, Object o1, byte b, double d2, float f2, char c, double d3,
            long l2, float f3, short s, double d4, boolean z, float f4, int i2, double d5, Object o2, float f5,
            long l3, double d6, int i3) {
        return DexSide.direct(
                i1, d1, l1, f1, o1, b, d2, f2, c, d3, l2, f3, s, d4, z, f4, i2, d5, o2, f5, l3, d6, i3);
    }

    static void cross(Callee callee) {
        System.out.println(callee.call(-1, 0.5, 1L << 40, 1.25f, new StringBuilder("first"), (byte) -2, -2.5,
                2.25f, '\uffee', 3.5, -3L << 33, 3.25f, (short) -4, 4.5, true, 4.25f, 5, 5.5,
                new StringBuilder("second"), 5.25f, Long.MIN_VALUE, 6.5, 7));
        System.out.println(DexSide.toByte(-129) + " " + (int) DexSide.toChar(-1) + " "
                + DexSide.toShort(-32769) + " " + DexSide.toLong(-1) + " " + DexSide.toFloat(3) + " "
                + DexSide.toDouble(5) + " " + DexSide.isOdd(7));
    }

    static byte toByte(int value) { return (byte) value; }
    static char toChar(int value) { return (char) value; }
    static short toShort(int value) { return (short) value; }
    static long toLong(int value) { return (long) value << 35; }
    static float toFloat(int value) { return value / 4f; }
    static double toDouble(int value) { return value / 8.0; }
    static boolean isOdd(int value) { return value % 2 != 0; }
}

class DexSide implements Callee {
    static String direct(
            int i1, double d1, long l1, float f1, Object o1, byte b, double d2, float f2, char c, double d3,
            long l2, float f3, short s, double d4, boolean z, float f4, int i2, double d5, Object o2, float f5,
            long l3, double d6, int i3) {
        System.gc();
        return i1 + " " + d1 + " " + l1 + " " + f1 + " " + o1 + " " + b + " " + d2 + " " + f2 + " " + (int) c + " "
                + d3 + " " + l2 + " " + f3 + " " + s + " " + d4 + " " + z + " " + f4 + " " + i2 + " " + d5 + " " + o2
                + " " + f5 + " " + l3 + " " + d6 + " " + i3;
    }

    @Override public String call(
            int i1, double d1, long l1, float f1, Object o1, byte b, double d2, float f2, char c, double d3,
            long l2, float f3, short s, double d4, boolean z, float f4, int i2, double d5, Object o2, float f5,
            long l3, double d6, int i3) {
        return Compiled.direct(
                i1, d1, l1, f1, o1, b, d2, f2, c, d3, l2, f3, s, d4, z, f4, i2, d5, o2, f5, l3, d6, i3);
    }

    static void cross(Callee callee) {
        System.out.println(callee.call(-1, 0.5, 1L << 40, 1.25f, new StringBuilder("first"), (byte) -2, -2.5,
                2.25f, '\uffee', 3.5, -3L << 33, 3.25f, (short) -4, 4.5, true, 4.25f, 5, 5.5,
                new StringBuilder("second"), 5.25f, Long.MIN_VALUE, 6.5, 7));
        System.out.println(Compiled.toByte(-129) + " " + (int) Compiled.toChar(-1) + " "
                + Compiled.toShort(-32769) + " " + Compiled.toLong(-1) + " " + Compiled.toFloat(3) + " "
                + Compiled.toDouble(5) + " " + Compiled.isOdd(7));
    }

    static byte toByte(int value) { return (byte) value; }
    static char toChar(int value) { return (char) value; }
    static short toShort(int value) { return (short) value; }
    static long toLong(int value) { return (long) value << 35; }
    static float toFloat(int value) { return value / 4f; }
    static double toDouble(int value) { return value / 8.0; }
    static boolean isOdd(int value) { return value % 2 != 0; }
}
