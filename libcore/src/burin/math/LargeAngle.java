package burin.math;

/**
 * A large angle as right angles and a remainder, by Payne and Hanek's method. See {@link Bits}.
 *
 * <p>In the product of x and 2 / pi, the early digits of 2 / pi give only whole circles and the late ones are too small
 * to count. So it is a short long multiplication, in digits of 24 bits, that starts where the exponent of x says.
 */
record LargeAngle(int quarters, double head, double tail) {
    private static final int DIGIT = 24;
    private static final long BASE = 1L << DIGIT;
    /** How many digits follow the first, unless that one is zero. */
    private static final int PRECISION = 4;

    private static final int[] TWO_OVER_PI = {
        0xa2f983, 0x6e4e44, 0x1529fc, 0x2757d1, 0xf534dd, 0xc0db62, 0x95993c, 0x439041, 0xfe5163, 0xabdebb, 0xc561b7,
        0x246e3a, 0x424dd2, 0xe00649, 0x2eea09, 0xd1921c, 0xfe1deb, 0x1cb129, 0xa73ee8, 0x8235f5, 0x2ebb44, 0x84e99c,
        0x7026b4, 0x5f7e41, 0x3991d6, 0x398353, 0x39f49c, 0x845f8b, 0xbdf928, 0x3b1ff8, 0x97ffde, 0x05980f, 0xef2f11,
        0x8b5a0a, 0x6d1f6d, 0x367ecf, 0x27cb09, 0xb74f46, 0x3f669e, 0x5fea2d, 0x7527ba, 0xc7ebe5, 0xf17b3d, 0x0739f7,
        0x8a5292, 0xea6bfb, 0x5fb11f, 0x8d5d08, 0x560330, 0x46fc7b, 0x6babf0, 0xcfbc20, 0x9af436, 0x1da9e3, 0x91615e,
    };
    private static final double[] HALF_PI = {0xc90fdap-23, 0xa22168p-47, 0xc234c4p-71, 0xc6628bp-95, 0x80dc1cp-119};

    /** Reduces a finite {@code x} of at least 2^19. */
    static LargeAngle of(double x) {
        return reduce(x, PRECISION);
    }

    /** Columns 0 to {@code last} of the product, without the first {@code skipped} digits of 2 / pi, after carrying. */
    private static long[] multiply(double x, int skipped, int last) {
        long mantissa = Double.doubleToRawLongBits(x) & Bits.MANTISSA_MASK | 1L << Bits.MANTISSA;
        long[] factor = {mantissa >> 29, mantissa >> 5 & BASE - 1, mantissa << 19 & BASE - 1};
        long[] digits = new long[last + 1];
        for (int column = last; column >= 0; column--) {
            for (int i = 0; i < factor.length && i <= skipped + column; i++) {
                digits[column] += factor[i] * TWO_OVER_PI[skipped + column - i];
            }
            if (column > 0) {
                digits[column - 1] = digits[column] >> DIGIT;
                digits[column] &= BASE - 1;
            }
        }
        return digits;
    }

    private static LargeAngle reduce(double x, int last) {
        int exponent = Math.getExponent(x) - (DIGIT - 1);
        int skipped = Math.max(0, (exponent - 3) / DIGIT);
        long[] digits = multiply(x, skipped, last);

        // The first two digits hold the count of right angles, and this many bits of the fraction.
        int point = DIGIT * (skipped + 2) - exponent;
        long top = digits[0] << DIGIT | digits[1];
        long nearest = top + (1L << point - 1) >> point;
        long fraction = top - (nearest << point);
        boolean isNegative = fraction < 0;
        if (isNegative) {
            long borrow = 0;
            for (int column = last; column > 1; column--) {
                long difference = borrow - digits[column];
                digits[column] = difference & BASE - 1;
                borrow = difference >> DIGIT;
            }
            fraction = borrow - fraction;
        }
        digits[0] = fraction >> DIGIT;
        digits[1] = fraction & BASE - 1;

        int first = 0;
        while (first < last && digits[first] == 0) {
            first++;
        }
        if (last - first < PRECISION) {
            return reduce(x, first + PRECISION);
        }
        return inRadians((int) nearest, digits, first, Math.scalb(isNegative ? -1.0 : 1.0, DIGIT - point));
    }

    /** Multiplies by pi / 2. The digits before {@code first} are zero, and digit 0 counts in {@code unit}s. */
    private static LargeAngle inRadians(int quarters, long[] digits, int first, double unit) {
        // Digit 0 may be too large for one digit.
        int overflow = digits[0] >= BASE ? 1 : 0;
        double[] parts = new double[digits.length - first + overflow];
        parts[0] = (digits[0] & -BASE) * unit;
        for (int i = first; i < digits.length; i++) {
            parts[i - first + overflow] = Math.scalb((digits[i] & BASE - 1) * unit, -DIGIT * i);
        }
        double[] columns = new double[parts.length];
        double head = 0;
        for (int column = columns.length - 1; column >= 0; column--) {
            for (int i = 0; i < HALF_PI.length && i <= column; i++) {
                columns[column] += HALF_PI[i] * parts[column - i];
            }
            head += columns[column];
        }
        double tail = -head;
        for (double column : columns) {
            tail += column;
        }
        return new LargeAngle(quarters, head, tail);
    }
}
