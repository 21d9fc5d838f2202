package sun.security.provider;

import burin.patch.Patch;
import burin.patch.Replace;
import burin.patch.Shadow;
import burin.vm.Leaves;

/** Gives all the whole blocks of an update to a leaf at once, if the digest has one. */
@Patch("sun.security.provider.DigestBase")
final class DigestPatch {
    /** {@code last} is the highest index at which a block may start. */
    @Replace(keepAs = "compressEachBlock")
    private int implCompressMultiBlock0(byte[] data, int from, int last) {
        Object digest = this;
        int blocks = last < from ? 0 : (last - from) / Leaves.DIGEST_BLOCK + 1;
        boolean done = digest instanceof Sha2Patch sha2 ? sha2.compressed(data, from, blocks)
                : digest instanceof ShaPatch sha1 ? sha1.compressed(data, from, blocks)
                : digest instanceof Md5Patch md5 && md5.compressed(data, from, blocks);
        return done ? from + Leaves.DIGEST_BLOCK * blocks : compressEachBlock(data, from, last);
    }

    @Shadow
    private native int compressEachBlock(byte[] data, int from, int last);
}

/** MD5. */
@Patch("sun.security.provider.MD5")
final class Md5Patch {
    @Shadow private int[] state;

    /** Returns whether a leaf has taken the blocks. */
    boolean compressed(byte[] data, int from, int blocks) {
        return Leaves.digested(state, data, from, blocks);
    }

    @Replace(keepAs = "compressInJava")
    private void implCompress0(byte[] data, int from) {
        if (!compressed(data, from, 1)) {
            compressInJava(data, from);
        }
    }

    @Shadow
    private native void compressInJava(byte[] data, int from);
}

/** SHA-1. */
@Patch("sun.security.provider.SHA")
final class ShaPatch {
    @Shadow private int[] state;

    /** Returns whether a leaf has taken the blocks. */
    boolean compressed(byte[] data, int from, int blocks) {
        return Leaves.digested(state, data, from, blocks);
    }

    @Replace(keepAs = "compressInJava")
    private void implCompress0(byte[] data, int from) {
        if (!compressed(data, from, 1)) {
            compressInJava(data, from);
        }
    }

    @Shadow
    private native void compressInJava(byte[] data, int from);
}

/** SHA-224 and SHA-256. */
@Patch("sun.security.provider.SHA2")
final class Sha2Patch {
    @Shadow private int[] state;

    /** Returns whether a leaf has taken the blocks. */
    boolean compressed(byte[] data, int from, int blocks) {
        return Leaves.digested(state, data, from, blocks);
    }

    @Replace(keepAs = "compressInJava")
    private void implCompress0(byte[] data, int from) {
        if (!compressed(data, from, 1)) {
            compressInJava(data, from);
        }
    }

    @Shadow
    private native void compressInJava(byte[] data, int from);
}
