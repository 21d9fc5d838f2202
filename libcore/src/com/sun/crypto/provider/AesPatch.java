package com.sun.crypto.provider;

import burin.patch.Patch;
import burin.patch.Replace;
import burin.patch.Shadow;
import burin.vm.Leaves;

/** Uses the processor's instructions for AES, if it has them. */
@Patch("com.sun.crypto.provider.AESCrypt")
final class AesPatch {
    @Shadow private int[] K;

    /** The round keys of {@code cipher}, or null if it is not AES. */
    static int[] keyOf(Object cipher) {
        return cipher instanceof AesPatch aes ? aes.K : null;
    }

    @Replace(keepAs = "encryptInJava")
    private void implEncryptBlock(byte[] source, int from, byte[] target, int to) {
        if (!Leaves.cipher(Leaves.ENCRYPT, K, null, source, from, target, to, Leaves.BLOCK)) {
            encryptInJava(source, from, target, to);
        }
    }

    @Shadow
    private native void encryptInJava(byte[] source, int from, byte[] target, int to);

    @Replace(keepAs = "decryptInJava")
    private void implDecryptBlock(byte[] source, int from, byte[] target, int to) {
        if (!Leaves.cipher(Leaves.DECRYPT, K, null, source, from, target, to, Leaves.BLOCK)) {
            decryptInJava(source, from, target, to);
        }
    }

    @Shadow
    private native void decryptInJava(byte[] source, int from, byte[] target, int to);
}

/** What the modes have in common. */
@Patch("com.sun.crypto.provider.FeedbackCipher")
final class FeedbackCipherPatch {
    @Shadow SymmetricCipher embeddedCipher;

    /** Runs AES in a mode of {@link Leaves#cipher}, if that is the cipher of {@code feedback}. */
    static boolean ran(Object feedback, int mode, byte[] chain, byte[] in, int from, int count, byte[] out, int to) {
        int[] key = AesPatch.keyOf(((FeedbackCipherPatch) feedback).embeddedCipher);
        return Leaves.cipher(mode, key, chain, in, from, out, to, count);
    }
}

/** Does all the blocks of CBC in one call. */
@Patch("com.sun.crypto.provider.CipherBlockChaining")
final class CipherBlockChainingPatch {
    @Shadow protected byte[] r;

    @Replace(keepAs = "encryptEachBlock")
    private int implEncrypt(byte[] source, int from, int count, byte[] target, int to) {
        boolean done = FeedbackCipherPatch.ran(this, Leaves.CHAIN_ENCRYPT, r, source, from, count, target, to);
        return done ? count : encryptEachBlock(source, from, count, target, to);
    }

    @Shadow
    private native int encryptEachBlock(byte[] source, int from, int count, byte[] target, int to);

    @Replace(keepAs = "decryptEachBlock")
    private int implDecrypt(byte[] source, int from, int count, byte[] target, int to) {
        boolean done = FeedbackCipherPatch.ran(this, Leaves.CHAIN_DECRYPT, r, source, from, count, target, to);
        return done ? count : decryptEachBlock(source, from, count, target, to);
    }

    @Shadow
    private native int decryptEachBlock(byte[] source, int from, int count, byte[] target, int to);
}

/** Does all the whole blocks of the counter mode, which GCM uses too, in one call. */
@Patch("com.sun.crypto.provider.CounterMode")
final class CounterModePatch {
    @Shadow byte[] counter;
    @Shadow private int used;

    @Replace(keepAs = "cryptEachByte")
    private int implCrypt(byte[] source, int from, int count, byte[] target, int to) {
        // First comes what is left of the last block's key stream.
        int done = cryptEachByte(source, from, Math.min(count, counter.length - used), target, to);
        int whole = (count - done) & -Leaves.BLOCK;
        if (FeedbackCipherPatch.ran(this, Leaves.COUNT, counter, source, from + done, whole, target, to + done)) {
            done += whole;
        }
        return done + cryptEachByte(source, from + done, count - done, target, to + done);
    }

    @Shadow
    private native int cryptEachByte(byte[] source, int from, int count, byte[] target, int to);
}

/** Uses the processor's multiplication of polynomials for GCM's hash, if it has that. */
@Patch("com.sun.crypto.provider.GHASH")
final class GhashPatch {
    @Replace(keepAs = "processInJava")
    private static void processBlocks(byte[] data, int from, int blocks, long[] state, long[] key) {
        if (!Leaves.hashed(state, key, data, from, blocks)) {
            processInJava(data, from, blocks, state, key);
        }
    }

    @Shadow
    private static native void processInJava(byte[] data, int from, int blocks, long[] state, long[] key);
}
