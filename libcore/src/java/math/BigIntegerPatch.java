package java.math;

import burin.patch.Patch;
import burin.patch.Replace;
import burin.patch.Shadow;
import burin.vm.Leaves;

/** Multiplies 64 bits at a time, where Java can only do 32. */
@Patch("java.math.BigInteger")
final class BigIntegerPatch {
    /** For a product of fewer {@code int}s, the loops in Java are quicker. */
    private static final int SHORTEST_FOR_LEAF = 8;

    @Replace(keepAs = "multiplyInJava")
    private static int[] implMultiplyToLen(int[] x, int xLength, int[] y, int yLength, int[] z) {
        int length = xLength + yLength;
        int[] room = z == null || z.length < length ? new int[length] : z;
        boolean done = length >= SHORTEST_FOR_LEAF && Leaves.multiplied(x, xLength, y, yLength, room);
        return done ? room : multiplyInJava(x, xLength, y, yLength, room);
    }

    @Shadow
    private static native int[] multiplyInJava(int[] x, int xLength, int[] y, int yLength, int[] z);

    @Replace(keepAs = "squareInJava")
    private static int[] implSquareToLen(int[] x, int length, int[] z, int zLength) {
        boolean done = zLength >= SHORTEST_FOR_LEAF && Leaves.multiplied(x, length, x, length, z);
        return done ? z : squareInJava(x, length, z, zLength);
    }

    @Shadow
    private static native int[] squareInJava(int[] x, int length, int[] z, int zLength);

    @Replace(keepAs = "montgomeryInJava")
    private static int[] implMontgomeryMultiply(int[] a, int[] b, int[] n, int length, long inverse, int[] out) {
        boolean done = Leaves.multipliedModulo(a, b, n, length, inverse, out);
        return done ? out : montgomeryInJava(a, b, n, length, inverse, out);
    }

    @Shadow
    private static native int[] montgomeryInJava(int[] a, int[] b, int[] n, int length, long inverse, int[] out);

    @Replace(keepAs = "montgomeryInJava")
    private static int[] implMontgomerySquare(int[] a, int[] n, int length, long inverse, int[] out) {
        boolean done = Leaves.multipliedModulo(a, a, n, length, inverse, out);
        return done ? out : montgomeryInJava(a, n, length, inverse, out);
    }

    @Shadow
    private static native int[] montgomeryInJava(int[] a, int[] n, int length, long inverse, int[] out);
}
