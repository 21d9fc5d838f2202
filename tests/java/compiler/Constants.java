/**
 * Operations with constant operands, which the compiler folds or encodes as immediates. The small methods hide the
 * constants from javac, and are inlined.
 */
public class Constants {
    static long hash;

    static void see(long value) { hash = hash * 1_000_003 + value; }
    static void seeReal(double value) { see(Double.doubleToLongBits(value)); }
    static int i(int value) { return value; }
    static long l(long value) { return value; }
    static float f(float value) { return value; }
    static double d(double value) { return value; }

    static void folded() {
        long[] integers = {
            i(Integer.MIN_VALUE) / i(-1), i(Integer.MIN_VALUE) % i(-1), l(Long.MIN_VALUE) / l(-1), i(-7) / i(2),
            i(-7) % i(2), i(1) << i(33), i(-1) >>> i(-4), i(-64) >> i(35), l(1) << i(65), l(-1) >>> i(-4),
            i(0x7fffffff) + i(1), i(0x10001) * i(0x10001), -i(Integer.MIN_VALUE), ~l(5), (byte) i(0x180),
            (char) i(-1), (short) i(0x18000), (int) l(0x1_8000_0000L), (int) f(1e20f), (long) d(-1e300),
            (int) d(Double.NaN), (int) f(-0.9f), Math.abs(i(Integer.MIN_VALUE)), Math.min(l(-1), l(1)),
            Integer.numberOfLeadingZeros(i(0)), Integer.numberOfLeadingZeros(i(-1)), Long.numberOfTrailingZeros(l(0)),
            Integer.numberOfTrailingZeros(i(96)), Integer.reverse(i(-2)), Integer.reverseBytes(i(0x80aabbcc)),
            Integer.rotateLeft(i(0x80000001), i(33)), Long.rotateRight(l(3), i(1)),
            Math.multiplyHigh(l(-3), l(1L << 62)),
        };
        System.out.println(java.util.Arrays.toString(integers));
        double[] reals = {
            f(0.1f) + f(0.2f), f(1) / f(3), d(1) / d(-0.0), d(0) / d(0), d(-0.0) + d(0), -d(0), d(-5.5) % d(2),
            f(3e38f) * f(10), f(1e-45f) / f(2), (float) l(0x1000001000000001L), (float) d(1e-50),
            (double) l(Long.MAX_VALUE),
            Math.abs(f(-0.0f)), Math.min(d(0), d(-0.0)),
        };
        System.out.println(java.util.Arrays.toString(reals));
        System.out.println((f(Float.NaN) < f(1)) + " " + (d(Double.NaN) >= d(1)) + " " + (d(0) == d(-0.0)));
    }

    static void immediates(int x) {
        see(x + 4095); see(x - 4096); see(x + 0x123000); see(x - 0x80000000); see(7 - x); see(x * 16); see(x * -8);
        see(x / 2); see(x / 1024); see(x / 0x40000000); see(x / -1); see(x / 0x80000000); see(x % 8); see(x % -1);
        see(x & 0x00ff00ff); see(x & 0xfffffff0); see(x | 0x80000001); see(x ^ 0x12345); see(x ^ -1);
        see(x << 31); see(x >> 1); see(x >>> 31); see(x << 32); see(x + (x << 5)); see((x >>> 7) ^ x);
        see(1 - (x >> 2));
        see((x >>> 24) & 0xff); see((x >>> 20) & 0xff); see((char) x & 0xffff); see((byte) (char) x);
        see((char) (byte) x);
        see(x < 0 ? 1 : 2); see(x > -4096 ? 1 : 2); see(5 >= x ? 1 : 2); see((x & 4) != 0 ? 1 : 2);
        see((x & 0x80000000) == 0 ? 1 : 2); see(x == 0x80000000 ? 1 : 2); see(Integer.rotateLeft(x, 7));
    }

    static void immediates(long x) {
        see(x + 4095); see(x - 0x100000000L); see(x * 0x100000000L); see(x / 8); see(x / (1L << 62)); see(x % 16);
        see(x & 0xffffffffL); see(x | 0xf0f0f0f0f0f0f0f0L); see(x ^ 0xffff0000ffffL); see(x << 63); see(x >> 33);
        see(x >>> 1); see(x - (x >>> 40)); see((int) x); see((int) (x >> 8) >>> 4); see((long) (int) x + 1);
        see(x < 0 ? 1 : 2); see(x <= 0 ? 1 : 2); see((x & (1L << 40)) != 0 ? 1 : 2); see((int) x == 0 ? 1 : 2);
        see((int) x < 0 ? 1 : 2); see(Long.rotateLeft(x, 13)); seeReal((int) x); seeReal(x * 0.5f); seeReal(x * -31.0);
    }

    public static void main(String[] args) {
        folded();
        long[] values = {
            0, 1, -1, 5, -7, 4096, -4096, 1L << 32, 0x80000000L, 0x7fffffff, -0x123456789abL, Long.MIN_VALUE,
        };
        for (long value : values) {
            immediates((int) value);
            immediates(value);
            System.out.println(value + " " + hash);
        }
    }
}
