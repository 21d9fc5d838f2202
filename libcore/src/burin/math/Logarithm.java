package burin.math;

/** Logarithms: of the exponent by multiplying, and of the mantissa by a series. See {@link Bits}. */
public final class Logarithm {
    private static final double LN2_HEAD = 0x1.62e42feep-1;
    private static final double LN2_TAIL = 0x1.a39ef35793c76p-33;
    private static final double LOG2_HEAD = 0x1.34413509f6p-2;
    private static final double LOG2_TAIL = 0x1.9fef311f12b36p-42;
    private static final double LOG_E = 0x1.bcb7b1526e50ep-2;
    /** Close to 2/3, 2/5, 2/7 and so on. */
    private static final double[] TERMS = {
        0x1.5555555555593p-1, 0x1.999999997fa04p-2, 0x1.2492494229359p-2, 0x1.c71c51d8e78afp-3,
        0x1.7466496cb03dep-3, 0x1.39a09d078c69fp-3, 0x1.2f112df3e5244p-3,
    };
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
        double even = w * (TERMS[1] + w * (TERMS[3] + w * TERMS[5]));
        return z * (TERMS[0] + w * (TERMS[2] + w * (TERMS[4] + w * TERMS[6]))) + even;
    }

    /** The natural logarithm of 1 + {@code x}, without the error of rounding that sum. */
    public static double ofOnePlus(double x) {
        int size = Bits.magnitude(x);
        if (!(x > -1 && x <= Double.MAX_VALUE)) {
            return special(1 + x);
        } else if (size < 0x3e200000) {
            return x - x * x * 0.5;
        } else if (x > 0 ? size < 0x3fda827a : size <= 0x3fd2bec3) {
            return x - shortfall(x, 0);
        }
        double sum = x < 0x1p53 ? 1 + x : x;
        double lost = x >= 0x1p53 ? 0 : (sum >= 2 ? 1 - (sum - x) : x - (sum - 1)) / sum;
        int leading = Bits.magnitude(sum) & 0xfffff;
        int carry = leading >= 0x6a09e ? 1 : 0;
        double k = Math.getExponent(sum) + carry;
        double f = Bits.withExponent(sum, -carry) - 1;
        double small = k == 0 ? 0 : k * LN2_TAIL + lost;
        boolean isNearPower = leading == 0 || leading > 0xffffc;
        double shortfall = isNearPower ? 0.5 * f * f * (1 - 0x1.5555555555555p-1 * f) - small : shortfall(f, small);
        return k * LN2_HEAD - (shortfall - f);
    }

    /** What log(1 + f) + small lacks of f. The series is that of {@link #series}, summed in another order. */
    private static double shortfall(double f, double small) {
        double s = f / (2 + f);
        double sum = 0;
        for (int term = TERMS.length - 1; term >= 0; term--) {
            sum = s * s * (TERMS[term] + sum);
        }
        double halfSquare = 0.5 * f * f;
        return halfSquare - (s * (halfSquare + sum) + small);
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
