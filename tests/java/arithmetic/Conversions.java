/** Every primitive conversion, where it saturates, rounds, truncates or extends. */
public class Conversions {
    public static void main(String[] args) {
        for (double d : new double[] {Double.NaN, -0.0, 0.99, -1.99, 300.7, 2147483647.5, -2147483649.0, 9.3e18,
            -1e19, 1e-50, 1e50, Double.NEGATIVE_INFINITY}) {
            float f = (float) d;
            System.out.println((int) d + " " + (long) d + " " + (byte) d + " " + (int) (char) d + " | " + (int) f + " "
                    + (long) f + " " + (short) f + " " + Double.doubleToLongBits(f));
        }
        // The last value rounds differently if it goes to float by way of double.
        for (long l : new long[] {-1, 128, 0x8000, 0x1ffff, 16777217, 0x80000000L, 0x7fffffffL, (1L << 53) + 1,
            Long.MIN_VALUE, Long.MAX_VALUE, (1L << 60) + (1L << 36) + 1}) {
            int i = (int) l;
            System.out.println((long) i + " " + (byte) i + " " + (short) i + " " + (int) (char) i + " "
                    + (int) (char) (byte) i + " " + Float.floatToIntBits(i) + " " + Double.doubleToLongBits(i) + " "
                    + Float.floatToIntBits(l) + " " + Double.doubleToLongBits(l));
        }
        byte b = (byte) (127 - args.length);
        short s = -1;
        char c = 0;
        b++;
        s >>>= 10;
        c--;
        int i = 7;
        i *= 1.5;
        i += i++ + ++i;
        System.out.println(b + " " + s + " " + (int) c + " " + i);
        System.out.println(Float.floatToRawIntBits(Float.intBitsToFloat(0x7fc12345 + args.length)) + " "
                + Double.doubleToRawLongBits(Double.longBitsToDouble(0xfff8000012345678L + args.length)));
    }
}
