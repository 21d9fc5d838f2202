package java.lang;

import burin.math.Hyperbolic;
import burin.math.Logarithm;
import burin.math.Trigonometry;
import burin.patch.Only;
import burin.patch.Patch;
import burin.patch.Replace;

/**
 * The functions whose last bit the {@code libm} crate rounds differently from fdlibm, which Java prescribes. Later JDKs
 * have them in Java.
 */
@Only(17)
@Patch("java.lang.StrictMath")
final class StrictMathPatch {
    @Replace
    public static double sin(double x) {
        return Trigonometry.sin(x);
    }

    @Replace
    public static double cos(double x) {
        return Trigonometry.cos(x);
    }

    @Replace
    public static double tan(double x) {
        return Trigonometry.tan(x);
    }

    @Replace
    public static double log(double x) {
        return Logarithm.natural(x);
    }

    @Replace
    public static double log10(double x) {
        return Logarithm.decimal(x);
    }

    @Replace
    public static double log1p(double x) {
        return Logarithm.ofOnePlus(x);
    }

    @Replace
    public static double sinh(double x) {
        return Hyperbolic.sinh(x);
    }

    @Replace
    public static double cosh(double x) {
        return Hyperbolic.cosh(x);
    }

    @Replace
    public static double tanh(double x) {
        return Hyperbolic.tanh(x);
    }
}
