package sun.security.provider;

import burin.patch.Patch;
import burin.patch.Replace;
import burin.patch.Shadow;
import burin.vm.Leaves;

/** Uses the processor's instructions for SHA-224 and SHA-256, if it has them. */
@Patch("sun.security.provider.SHA2")
final class Sha2Patch {
    @Shadow private int[] state;

    @Replace(keepAs = "compressInJava")
    private void implCompress0(byte[] data, int from) {
        if (!Leaves.digestedSha256(state, data, from)) {
            compressInJava(data, from);
        }
    }

    @Shadow
    private native void compressInJava(byte[] data, int from);
}
