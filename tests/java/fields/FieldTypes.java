// burin: --leave-as-dex Dex
/** Static, instance and volatile fields of every type, in a layout that a class linked on the board extends. */
public class FieldTypes {
    interface Constants {
        long WIDE = 1L << 40;
        Object SHARED = new StringBuilder("shared");
    }

    static class Base implements Constants, Cloneable {
        static boolean sz; static byte sb; static char sc; static short ss; static int si; static long sl;
        static float sf; static double sd; static Object so;
        byte b; long l; boolean z; Object o; char c; double d; short s; float f; int i;

        void fill(int n) {
            z = n < 0; b = (byte) n; c = (char) n; s = (short) n; i = n; l = n * WIDE; f = n / 4f; d = n / 8.0;
            o = new StringBuilder().append(n);
            sz = z; sb = b; sc = c; ss = s; si = i; sl = l; sf = f; sd = d; so = o;
        }

        static String statics() {
            return sz + " " + sb + " " + (int) sc + " " + ss + " " + si + " " + sl + " " + sf + " " + sd + " " + so;
        }

        @Override public String toString() {
            return z + " " + b + " " + (int) c + " " + s + " " + i + " " + l + " " + f + " " + d + " " + o;
        }

        @Override public Base clone() throws CloneNotSupportedException {
            return (Base) super.clone();
        }
    }

    public static void main(String[] args) throws Exception {
        DexDerived derived = new DexDerived();
        System.out.println(derived + " | " + Base.statics());
        derived.fill(-129);
        Base copy = derived.clone();
        derived.vb--; derived.vc--; derived.vs--; derived.vl--; derived.vf--; derived.vd--; derived.i--;
        derived.vo = DexDerived.SHARED;
        DexDerived.counter += DexDerived.sl;
        System.gc();
        System.out.println(derived + " | " + Base.statics());
        System.out.println(copy + " | " + ((Base) derived).i + " " + derived.i + " " + DexDerived.counter);
    }
}

class DexDerived extends FieldTypes.Base {
    static volatile long counter = 5;
    volatile byte vb; volatile Object vo; volatile char vc; volatile long vl; volatile short vs; volatile float vf;
    volatile double vd; volatile boolean vz; volatile int i;

    @Override void fill(int n) {
        super.fill(n);
        vz = z; vb = b; vc = c; vs = s; i = super.i * 2; vl = l; vf = f; vd = d; vo = new StringBuilder("own");
        b++;
        sc++;
    }

    @Override public String toString() {
        return super.toString() + " / " + vz + " " + vb + " " + (int) vc + " " + vs + " " + i + " " + vl + " " + vf
                + " " + vd + " " + vo;
    }
}
