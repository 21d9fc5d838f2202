package burin.math;

/** The hyperbolic functions, from whichever of {@code exp} and {@code expm1} loses least. See {@link Bits}. */
public final class Hyperbolic {
    /** From here on, the term in exp(-x) is too small to count. */
    private static final double LARGE = 22;
    /** The magnitude from which exp(x) may overflow although half of it does not. */
    private static final int NEAR_OVERFLOW = 0x40862e42;

    private Hyperbolic() {}

    private static double halfExp(double x) {
        if (Bits.magnitude(x) < NEAR_OVERFLOW) {
            return 0.5 * StrictMath.exp(x);
        }
        double root = StrictMath.exp(0.5 * x);
        return 0.5 * root * root;
    }

    /** The sine. */
    public static double sinh(double x) {
        double size = Math.abs(x);
        if (size < 0x1p-28) {
            return x;
        } else if (size >= LARGE) {
            return Math.copySign(halfExp(size), x);
        }
        double excess = StrictMath.expm1(size);
        double twice = size < 1 ? 2 * excess - excess * excess / (excess + 1) : excess + excess / (excess + 1);
        return Math.copySign(0.5 * twice, x);
    }

    /** The cosine. */
    public static double cosh(double x) {
        double size = Math.abs(x);
        if (size < 0x1.62e43p-2) {
            double excess = StrictMath.expm1(size);
            return 1 + excess * excess / (2 * (1 + excess));
        } else if (size >= LARGE) {
            return halfExp(size);
        }
        double power = StrictMath.exp(size);
        return 0.5 * power + 0.5 / power;
    }

    /** The tangent. */
    public static double tanh(double x) {
        double size = Math.abs(x);
        if (size < 0x1p-55) {
            return x;
        } else if (size >= LARGE) {
            return Math.copySign(1, x);
        }
        double excess = StrictMath.expm1(size >= 1 ? 2 * size : -2 * size);
        return Math.copySign(size >= 1 ? 1 - 2 / (excess + 2) : -excess / (excess + 2), x);
    }
}
