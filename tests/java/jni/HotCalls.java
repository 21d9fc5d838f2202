// keep:
import dalvik.annotation.optimization.CriticalNative;
import dalvik.annotation.optimization.FastNative;

/** A native method behaves the same once it has been called often enough to have a stub of its own. */
public class HotCalls {
    static final int ROUNDS = 130;

    static native boolean asBoolean(int bits);
    static native byte asByte(int bits);
    static native char asChar(int bits);
    static native short asShort(int bits);
    static native float mixed(double a, int b, float c, long d, byte e, double f, char g, int h, short i);
    static native long tooMany(int a, int b, int c, int d, int e, int f, long g);
    native int nulls(Object a, int b, Object c, Object d, Object e, Object f);
    native Object pick(boolean own, Object other);
    static native int length(int[] array);
    static native int checked(int n);
    static native String around(Object kept, int depth);
    static native int changing();
    static native void change(int which);
    static native int spin(Object array, int turns);
    static synchronized native boolean holdsClass();
    @FastNative static native int fastLength(int[] array);
    @FastNative static native int fastSum(int a, int b);

    /** The host's JVM does not know the annotation, which makes no difference to where C finds floats. */
    @CriticalNative static native double critical(double a, double b);

    static String callBack(int depth) {
        if (depth == 0) {
            return new Throwable().getStackTrace()[1].getMethodName();
        }
        return around("inner" + depth, depth - 1);
    }

    public static void main(String[] args) throws Exception {
        System.loadLibrary("hot");
        HotCalls self = new HotCalls();
        long hash = 0;
        for (int round = 0; round < ROUNDS; round++) {
            int bits = round * 0x01234580;
            Object some = "object " + round, maybe = round % 3 == 0 ? null : some;
            String line = asBoolean(bits) + " " + asByte(bits) + " " + (int) asChar(bits) + " " + asShort(bits) + " "
                    + mixed(0.5, round, 1.25f, 1L << 33, (byte) -3, round, 'x', -7, (short) -9) + " "
                    + tooMany(1, 2, 3, 4, 5, round, 1L << 40) + " " + self.nulls(maybe, round, some, null, self, maybe)
                    + " " + (self.pick(round % 2 == 0, maybe) == (round % 2 == 0 ? self : maybe))
                    + " " + length(new int[round]) + " " + fastLength(new int[round + 1]) + " " + fastSum(round, 2)
                    + " " + critical(round, 0.25) + " " + holdsClass() + " " + around(some, round % 3) + " " + some;
            try {
                line += checked(round);
            } catch (IllegalStateException e) {
                line += e.getMessage() + e.getStackTrace()[0];
            }
            hash = hash * 31 + line.hashCode() + changing();
            if (round == 0 || round >= ROUNDS - 4) {
                System.out.println(line + " " + hash);
            }
        }
        for (int which : new int[] {2, 0, 1}) {
            change(which);
            System.out.println(changing());
        }

        // Objects move while C runs, and those that the caller holds in registers must follow.
        Thread collector = new Thread(() -> {
            for (int i = 0; i < 5; i++) System.gc();
        });
        int wrong = 0;
        for (int round = 0; round < 2 * ROUNDS || collector.isAlive(); round++) {
            if (round == ROUNDS) collector.start();
            int[] fresh = {round, 1};
            wrong += spin(fresh, 20_000) == 2 && fresh[0] == round ? 0 : 1;
        }
        System.out.println(wrong + " wrong");
    }
}
