package sun.nio.cs;

import burin.patch.Patch;
import burin.patch.Replace;
import burin.patch.Shadow;
import burin.vm.Leaves;

/** Leaves long runs to vector code. */
@Patch("sun.nio.cs.ISO_8859_1$Encoder")
final class Latin1EncoderPatch {
    @Replace(keepAs = "encodeEach")
    private static int implEncodeISOArray(char[] source, int from, byte[] target, int to, int count) {
        int done = Leaves.narrowed(source, source.length, from, target, to, count, 0xff);
        return done + encodeEach(source, from + done, target, to + done, count - done);
    }

    @Shadow
    private static native int encodeEach(char[] source, int from, byte[] target, int to, int count);
}
