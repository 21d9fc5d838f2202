// keep:
import java.lang.reflect.Constructor;
import java.lang.reflect.Field;
import java.lang.reflect.Method;

/** Values of every type, from Java to C and back through every form of call and of field. */
public class Calls {
    interface Named {
        int INHERITED = Integer.parseInt("41");

        default String name() {
            return "default";
        }
    }

    static class Base implements Named {
        boolean z;
        byte b;
        char c;
        short s;
        int i;
        long j;
        float f;
        double d;
        Object l;
        static boolean sz;
        static byte sb;
        static char sc;
        static short ss;
        static int si;
        static long sj;
        static float sf;
        static double sd;
        static Object sl;

        Base(float f, long j, Object l) {
            this.f = f;
            this.j = j;
            this.l = l;
        }

        boolean of(boolean x) { return x; }
        byte of(byte x) { return x; }
        char of(char x) { return x; }
        short of(short x) { return x; }
        int of(int x) { return x; }
        long of(long x) { return x; }
        float of(float x) { return x; }
        double of(double x) { return x; }
        Object of(Object x) { return x; }
        void touch(int x) { i += x; }

        static boolean twice(boolean x) { return !x; }
        static byte twice(byte x) { return (byte) (2 * x); }
        static char twice(char x) { return (char) (2 * x); }
        static short twice(short x) { return (short) (2 * x); }
        static int twice(int x) { return 2 * x; }
        static long twice(long x) { return 2 * x; }
        static float twice(float x) { return 2 * x; }
        static double twice(double x) { return 2 * x; }
        static Object twice(Object x) { return "" + x + x; }
        static void count(int x) { si += x; }

        @Override
        public String toString() {
            return z + " " + b + " " + (int) c + " " + s + " " + i + " " + j + " " + f + " " + d + " " + l + " | " + sz + " "
                    + sb + " " + (int) sc + " " + ss + " " + si + " " + sj + " " + sf + " " + sd + " " + sl;
        }
    }

    static class Derived extends Base {
        Derived() {
            super(0, 0, null);
        }

        @Override boolean of(boolean x) { return !x; }
        @Override byte of(byte x) { return (byte) -x; }
        @Override char of(char x) { return (char) (x - 1); }
        @Override short of(short x) { return (short) -x; }
        @Override int of(int x) { return -x; }
        @Override long of(long x) { return -x; }
        @Override float of(float x) { return -x; }
        @Override double of(double x) { return -x; }
        @Override Object of(Object x) { return "not " + x; }
        @Override void touch(int x) { i += 1000 * x; }
    }

    static void show(boolean x) { System.out.print(x + " "); }
    static void show(byte x) { System.out.print(x + " "); }
    static void show(char x) { System.out.print((int) x + " "); }
    static void show(short x) { System.out.print(x + " "); }
    static void show(int x) { System.out.print(x + " "); }
    static void show(long x) { System.out.print(x + " "); }
    static void show(float x) { System.out.print(x + " "); }
    static void show(double x) { System.out.print(x + " "); }
    static void show(Object x) { System.out.print(x + " "); }

    /** More arguments of each class than there are registers. */
    static String many(byte a, double b, char c, float d, short e, double f, long g, float h, Object i, double j,
            boolean k, float l, int m, double n, Object o, float p, long q, double r, byte s, float t) {
        return a + " " + b + " " + (int) c + " " + d + " " + e + " " + f + " " + g + " " + h + " " + i + " " + j + " " + k
                + " " + l + " " + m + " " + n + " " + o + " " + p + " " + q + " " + r + " " + s + " " + t;
    }

    native String passOn(byte a, double b, char c, float d, short e, double f, long g, float h, Object i, double j,
            boolean k, float l, int m, double n, Object o, float p, long q, double r, byte s, float t);

    static native void everyCall(Base object);

    static native void everyField(Base object);

    static native void construct();

    static native Object[] reflect(Method method, Constructor<?> constructor, Field field);

    static native boolean asBoolean(int bits);

    static native byte asByte(int bits);

    static native char asChar(int bits);

    static native short asShort(int bits);

    static native float halve(float x);

    static native double halve(double x);

    static native long halve(long x);

    public static void main(String[] args) throws Exception {
        System.loadLibrary("calls");
        Base object = new Derived();
        everyCall(object);
        System.out.println("\n" + object);
        everyField(object);
        System.out.println("\n" + object);
        construct();
        System.out.println();
        for (Object member : reflect(Base.class.getDeclaredMethod("touch", int.class),
                Derived.class.getDeclaredConstructor(), Base.class.getDeclaredField("sj"))) {
            System.out.println(member);
        }
        for (int i = 0; i < 150; i++) {
            String text = new Calls().passOn((byte) -i, 0.5, '\uffff', 1.5f, (short) -2, 2.5, Long.MIN_VALUE, 3.5f, "x" + i,
                    4.5, true, 5.5f, -3, 6.5, null, 7.5f, 1L << 40, 8.5, (byte) -4, 9.5f);
            if (i % 50 == 0) {
                System.out.println(text);
            }
        }
        System.out.println(asBoolean(2) + " " + asBoolean(0x100) + " " + asByte(0x1280) + " " + (int) asChar(-1) + " "
                + asShort(0x18000) + " " + halve(3f) + " " + halve(5.0) + " " + halve(1L << 50));
    }
}
