package burin.math;

/** Logarithms: of the exponent by multiplying, and of the mantissa by a series. See {@link Bits}. */
public final class Logarithm {
    private static final double LN2_HEAD = 0x1.62e42feep-1;
    private static final double LN2_TAIL = 0x1.a39ef35793c76p-33;
    private static final double LOG2_HEAD = 0x1.34413509f6p-2;
    private static final double LOG2_TAIL = 0x1.9fef311f12b36p-42;
    private static final double LOG_E = 0x1.bcb7b1526e50ep-2;
    /** Multiplying by two to this power makes any subnormal number normal. */
    private static final int LIFT = 54;

    private Logarithm() {}

    /** The result for zero, a negative number, infinity or NaN. */
    private static double special(double x) {
        return x == 0 ? Double.NEGATIVE_INFINITY : x < 0 ? Double.NaN : x;
    }

    private static double normal(double x) {
        return x < Double.MIN_NORMAL ? x * (1L << LIFT) : x;
    }

    private static int exponent(double x) {
        return Math.getExponent(normal(x)) - (x < Double.MIN_NORMAL ? LIFT : 0);
    }

    /** To the base e. */
    public static double natural(double x) {
        if (!(x > 0 && x <= Double.MAX_VALUE)) {
            return special(x);
        }
        // x is 2^k (1 + f), with 1 + f between the square roots of a half and of two.
        int leading = Bits.magnitude(normal(x)) & 0xfffff;
        int carry = leading >= 0x6a09c ? 1 : 0;
        double k = exponent(x) + carry;
        double f = Bits.withExponent(normal(x), -carry) - 1;

        double shortfall;
        if (leading == 0 || leading >= 0xffffe) {
            shortfall = f * f * (0.5 - 0x1.5555555555555p-2 * f) - k * LN2_TAIL;
        } else if (leading >= 0x6147a && leading <= 0x6b851) {
            double halfSquare = 0.5 * f * f;
            double s = f / (2 + f);
            shortfall = halfSquare - (s * (halfSquare + series(s * s)) + k * LN2_TAIL);
        } else {
            double s = f / (2 + f);
            shortfall = s * (f - series(s * s)) - k * LN2_TAIL;
        }
        return k * LN2_HEAD - (shortfall - f);
    }

    /** What log((1 + s) / (1 - s)) / s has beyond 2, given the square of s. */
    private static double series(double z) {
        double w = z * z;
        double even = w * (0x1.999999997fa04p-2 + w * (0x1.c71c51d8e78afp-3 + w * 0x1.39a09d078c69fp-3));
        double odd = 0x1.5555555555593p-1
                + w * (0x1.2492494229359p-2 + w * (0x1.7466496cb03dep-3 + w * 0x1.2f112df3e5244p-3));
        return z * odd + even;
    }

    /** To the base 10. */
    public static double decimal(double x) {
        if (!(x > 0 && x <= Double.MAX_VALUE)) {
            return special(x);
        }
        // Both parts get the sign of the result, so that they cannot cancel.
        int carry = x < 1 ? 1 : 0;
        double k = exponent(x) + carry;
        return k * LOG2_TAIL + LOG_E * natural(Bits.withExponent(normal(x), -carry)) + k * LOG2_HEAD;
    }
}
