package burin.math;

/**
 * The parts of a {@code double}.
 *
 * <p>{@code StrictMath} is specified as fdlibm's results, bit for bit. So in this package the coefficients, the
 * thresholds and the order of every operation are part of the contract, and none may be simplified.
 */
final class Bits {
    static final int MANTISSA = 52;
    static final long MANTISSA_MASK = (1L << MANTISSA) - 1;

    private Bits() {}

    /** The upper 32 bits without the sign, which order as the magnitudes do. */
    static int magnitude(double x) {
        return (int) (Double.doubleToRawLongBits(x) >> 32) & Integer.MAX_VALUE;
    }

    /** {@code x} with its lower 32 bits cleared. Products of such numbers are exact. */
    static double upperHalf(double x) {
        return Double.longBitsToDouble(Double.doubleToRawLongBits(x) & -1L << 32);
    }

    /** The mantissa of {@code x} times two to the power of {@code exponent}. */
    static double withExponent(double x, int exponent) {
        long field = (long) (exponent + Double.MAX_EXPONENT) << MANTISSA;
        return Double.longBitsToDouble(Double.doubleToRawLongBits(x) & MANTISSA_MASK | field);
    }
}
