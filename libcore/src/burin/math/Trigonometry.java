package burin.math;

/**
 * Sine, cosine and tangent. See {@link Bits}.
 *
 * <p>The argument is reduced to some right angles and an angle within pi / 4, held as the sum of a head
 * and a tail. A polynomial does the rest.
 */
public final class Trigonometry {
    private static final int SINE = 0;
    private static final int COSINE = 1;
    private static final int TANGENT = 2;

    /** The magnitude of pi / 4, and the largest for which three pieces of pi / 2 are enough. */
    private static final int QUARTER_PI = 0x3fe921fb;
    private static final int MODERATE = 0x413921fb;

    /** pi / 2 in pieces of 33 bits, whose products with the count of right angles are exact, and what each leaves. */
    private static final double[] PIECES = {0x1.921fb544p0, 0x1.0b4611a6p-34, 0x1.3198a2ep-69};
    private static final double[] RESTS = {0x1.0b4611a626331p-34, 0x1.3198a2e037073p-69, 0x1.b839a252049c1p-104};

    private Trigonometry() {}

    /** The sine. */
    public static double sin(double x) {
        if (Bits.magnitude(x) > QUARTER_PI) {
            return x < 0 ? -reduce(SINE, -x) : reduce(SINE, x);
        }
        double z = x * x;
        return Math.abs(x) < 0x1p-27 ? x : x + z * x * (-0x1.5555555555549p-3 + z * sineSeries(z));
    }

    /** The cosine. */
    public static double cos(double x) {
        return Bits.magnitude(x) > QUARTER_PI ? reduce(COSINE, Math.abs(x)) : cosine(x, 0);
    }

    /** The tangent. */
    public static double tan(double x) {
        if (Bits.magnitude(x) > QUARTER_PI) {
            return x < 0 ? -reduce(TANGENT, -x) : reduce(TANGENT, x);
        }
        return tangent(x, 0, false);
    }

    /** {@code function} of a positive {@code x}. */
    private static double reduce(int function, double x) {
        if (!Double.isFinite(x)) {
            return Double.NaN;
        } else if (Bits.magnitude(x) > MODERATE) {
            LargeAngle angle = LargeAngle.of(x);
            return evaluate(function, angle.quarters(), angle.head(), angle.tail());
        }
        int quarters = Math.max(1, (int) (x * 0x1.45f306dc9c883p-1 + 0.5));
        double left = x - quarters * PIECES[0];
        double owed = quarters * RESTS[0];
        // Near a multiple of pi / 2 the leading bits cancel, and more pieces must make up for them.
        boolean mayCancel = quarters >= 32 || Bits.magnitude(x) == Bits.magnitude(quarters * (Math.PI / 2));
        for (int piece = 1; mayCancel && piece < PIECES.length; piece++) {
            if (Math.getExponent(x) - Math.getExponent(left - owed) <= 33 * piece - 17) {
                break;
            }
            double taken = quarters * PIECES[piece];
            double next = left - taken;
            owed = quarters * RESTS[piece] - ((left - next) - taken);
            left = next;
        }
        double head = left - owed;
        return evaluate(function, quarters, head, (left - head) - owed);
    }

    private static double evaluate(int function, int quarters, double head, double tail) {
        if (function == TANGENT) {
            return tangent(head, tail, (quarters & 1) != 0);
        }
        // The cosine is the sine, a right angle on.
        int phase = quarters + function;
        double value = (phase & 1) == 0 ? sine(head, tail) : cosine(head, tail);
        return (phase & 2) == 0 ? value : -value;
    }

    private static double sineSeries(double z) {
        return 0x1.111111110f8a6p-7 + z * (-0x1.a01a019c161d5p-13
                + z * (0x1.71de357b1fe7dp-19 + z * (-0x1.ae5e68a2b9cebp-26 + z * 0x1.5d93a5acfd57cp-33)));
    }

    private static double sine(double x, double tail) {
        double z = x * x;
        double cube = z * x;
        double correction = z * (0.5 * tail - cube * sineSeries(z)) - tail;
        return Math.abs(x) < 0x1p-27 ? x : x - (correction + cube * 0x1.5555555555549p-3);
    }

    private static double cosine(double x, double tail) {
        double z = x * x;
        double series = z * (0x1.555555555554cp-5 + z * (-0x1.6c16c16c15177p-10 + z * (0x1.a01a019cb159p-16
                + z * (-0x1.27e4f809c52adp-22 + z * (0x1.1ee9ebdb4b1c4p-29 + z * -0x1.8fae9be8838d4p-37)))));
        // Taking the same exact amount off 1 and off z / 2 keeps the rounding error of their difference small.
        int size = Bits.magnitude(x);
        double shared = size < 0x3fd33333 ? 0 : size > 0x3fe90000 ? 0.28125 : Bits.upperHalf(Math.abs(x)) / 4;
        return (1 - shared) - ((0.5 * z - shared) - (z * series - x * tail));
    }

    /** The tangent of the angle, or if {@code turned}, of the angle plus a right angle. */
    private static double tangent(double x, double tail, boolean turned) {
        if (Math.abs(x) < 0x1p-28) {
            return turned ? negativeReciprocal(x, tail) : x;
        } else if (Bits.magnitude(x) < 0x3fe59428) {
            double excess = tangentExcess(x, tail);
            return turned ? negativeReciprocal(x, excess) : x + excess;
        }
        // Close to pi / 4 the series converges slowly, so it is applied to the distance from there.
        double sign = x < 0 ? -1 : 1;
        double distance = (Math.PI / 4 - sign * x) + (0x1.1a62633145c07p-55 - sign * tail);
        double excess = tangentExcess(distance, 0);
        double value = distance + excess;
        double unit = turned ? -1 : 1;
        return sign * (unit - 2 * (distance - (value * value / (value + unit) - excess)));
    }

    /** What tan(x + tail) has beyond x. */
    private static double tangentExcess(double x, double tail) {
        double z = x * x;
        double w = z * z;
        double first = 0x1.111111110fe7ap-3 + w * (0x1.664f48406d637p-6 + w * (0x1.d6d22c9560328p-9
                + w * (0x1.344d8f2f26501p-11 + w * (0x1.47e88a03792a6p-14 + w * -0x1.375cbdb605373p-16))));
        double second = z * (0x1.ba1ba1bb341fep-5 + w * (0x1.226e3e96e8493p-7 + w * (0x1.7dbc8fee08315p-10
                + w * (0x1.026f71a8d1068p-12 + w * (0x1.2b80f32f0a7e9p-14 + w * 0x1.b2a7074bf7ad4p-16)))));
        double cube = z * x;
        return tail + z * (cube * (first + second) + tail) + 0x1.5555555555563p-2 * cube;
    }

    /** -1 / (a + b), refined by one step of Newton's method. */
    private static double negativeReciprocal(double a, double b) {
        double sumHead = Bits.upperHalf(a + b);
        double sumTail = b - (sumHead - a);
        double estimate = -1 / (a + b);
        double head = Bits.upperHalf(estimate);
        return head + estimate * (1 + head * sumHead + head * sumTail);
    }
}
