package burin.vm;

import jdk.internal.misc.UnsafePatch;

/**
 * The runtime's <i>leaves</i>: functions that use instructions which Java cannot express, and that compiled code calls
 * with no trampoline.
 *
 * <p>A leaf checks nothing, and holds up the collector while it runs. So the methods here check the bounds, and hand
 * over a long array in pieces. A leaf may also decline, for example because the processor lacks its instructions. In
 * either case the method says that the work is not done, and the caller does it in Java.
 *
 * <p>A <i>place</i> is an array and an offset in bytes from its header, or null and an address, as for {@code Unsafe}.
 */
public final class Leaves {
    /** The offset of the first element of an array whose elements have up to four bytes. */
    public static final long BASE = UnsafePatch.baseOf(byte[].class);
    /** For fewer elements than this, a loop in Java is quicker than a call. */
    public static final int WORTHWHILE = 16;
    /** The size of a block of AES, and of GCM's hash. */
    public static final int BLOCK = 16;
    /** The size of a block of the digests that {@link #digested} knows. */
    public static final int DIGEST_BLOCK = 64;
    /** The modes of {@link #cipher}. The first two work on each block by itself. */
    public static final int ENCRYPT = 0, DECRYPT = 1, CHAIN_ENCRYPT = 2, CHAIN_DECRYPT = 3, COUNT = 4;
    /** The most elements that a leaf is given at once. */
    public static final int PIECE = 1 << 16;

    private Leaves() {}

    private static boolean isWithin(int from, int count, int length) {
        return (from | count) >= 0 && count <= length - from;
    }

    // The searches return an index, which is `count` if they find nothing. They never decline on the board, and only
    // compiled code calls them.

    private static native int mismatch(Object one, long at, Object other, long otherAt, int count);

    private static native int findByte(Object array, long at, int count, int wanted);

    private static native int findChar(Object array, long at, int count, int wanted);

    private static native int countAscii(Object array, long at, int count);

    /** How many bytes are the same at the start of two places. The caller checks the bounds. */
    static long commonPrefix(Object one, long at, Object other, long otherAt, long count) {
        long done = 0;
        for (int same = PIECE; same == PIECE; done += same) {
            same = mismatch(one, at + done, other, otherAt + done, (int) Math.min(count - done, PIECE));
        }
        return done;
    }

    /** The index of the first of these bytes that is {@code wanted}, or {@code end}. The caller checks the bounds. */
    static int indexOfByte(byte[] array, int wanted, int from, int end) {
        for (int passed = PIECE; passed == PIECE; from += passed) {
            passed = findByte(array, BASE + from, Math.min(end - from, PIECE), wanted);
        }
        return from;
    }

    /** The same for an array that has two bytes for each {@code char}. */
    static int indexOfChar(byte[] array, int wanted, int from, int end) {
        for (int passed = PIECE; passed == PIECE; from += passed) {
            passed = findChar(array, BASE + 2L * from, Math.min(end - from, PIECE), wanted);
        }
        return from;
    }

    /** The same for the first negative byte. */
    static int indexOfNegative(byte[] array, int from, int end) {
        for (int passed = PIECE; passed == PIECE; from += passed) {
            passed = countAscii(array, BASE + from, Math.min(end - from, PIECE));
        }
        return from;
    }

    private static native boolean copy(Object source, long from, Object target, long to, long count);

    /** Copies bytes between places, which may overlap. The caller checks the bounds. */
    public static boolean copied(Object source, long from, Object target, long to, long count) {
        return count <= PIECE && copy(source, from, target, to, count);
    }

    private static native int widen(Object source, long from, Object target, long to, int count);

    /**
     * Turns unsigned bytes into {@code char}s, and returns whether it has.
     *
     * @param target a {@code char[]}, or a {@code byte[]} that has two bytes for each {@code char}
     * @param length how many {@code char}s that holds
     */
    public static boolean widened(byte[] source, int from, Object target, int length, int to, int count) {
        return count >= WORTHWHILE && widenedInPieces(source, from, target, length, to, count);
    }

    private static boolean widenedInPieces(byte[] source, int from, Object target, int length, int to, int count) {
        if (!isWithin(from, count, source.length) || !isWithin(to, count, length)) {
            return false;
        }
        int done = 0;
        for (int last = PIECE; last == PIECE; done += last) {
            last = widen(source, BASE + from + done, target, BASE + 2L * (to + done), Math.min(count - done, PIECE));
        }
        return done == count;
    }

    private static native int narrow(Object source, long from, Object target, long to, int count, int most);

    /**
     * Turns {@code char}s into bytes, and returns how many. It stops at the first that is above {@code most}, or
     * sooner.
     *
     * @param source a {@code char[]}, or a {@code byte[]} that has two bytes for each {@code char}
     * @param length how many {@code char}s that holds
     * @param most one less than a power of two
     */
    public static int narrowed(Object source, int length, int from, byte[] target, int to, int count, int most) {
        return count >= WORTHWHILE ? inPieces(source, length, from, target, to, count, most) : 0;
    }

    /** This is apart from {@link #narrowed}, which is then small enough to be inlined for its first test. */
    private static int inPieces(Object source, int length, int from, byte[] target, int to, int count, int most) {
        if (!isWithin(from, count, length) || !isWithin(to, count, target.length)) {
            return 0;
        }
        int done = 0;
        for (int last = PIECE; last == PIECE; done += last) {
            int piece = Math.min(count - done, PIECE);
            last = narrow(source, BASE + 2L * (from + done), target, BASE + to + done, piece, most);
        }
        return done;
    }

    private static native boolean multiply(int[] x, int xLength, int[] y, int yLength, int[] z);

    /** Puts the product of two magnitudes at the start of {@code z}, and returns whether it has. */
    public static boolean multiplied(int[] x, int xLength, int[] y, int yLength, int[] z) {
        return isWithin(0, xLength, x.length) && isWithin(0, yLength, y.length) && isWithin(xLength, yLength, z.length)
                && multiply(x, xLength, y, yLength, z);
    }

    private static native boolean montgomery(int[] a, int[] b, int[] modulus, int length, long inverse, int[] out);

    /**
     * Puts the Montgomery product of {@code a} and {@code b} at the start of {@code out}, and returns whether it has.
     */
    public static boolean multipliedModulo(int[] a, int[] b, int[] modulus, int length, long inverse, int[] out) {
        int room = Math.min(Math.min(a.length, b.length), Math.min(modulus.length, out.length));
        return length > 0 && length <= room && modulus[0] != 0 && montgomery(a, b, modulus, length, inverse, out);
    }

    /** Returns the new register with bit 32 set. */
    private static native long crc(boolean isCastagnoli, int register, Object base, long at, int count);

    /**
     * Feeds the bytes at a place to the register of CRC-32 or CRC-32C. The caller checks the bounds.
     *
     * @return the new register in the low half, or else zero in both halves
     */
    public static long checksum(boolean isCastagnoli, int register, Object base, long at, int count) {
        for (; count > PIECE; at += PIECE, count -= PIECE) {
            register = (int) crc(isCastagnoli, register, base, at, PIECE);
        }
        return crc(isCastagnoli, register, base, at, count);
    }

    private static native boolean md5(int[] state, byte[] data, long at, int blocks);

    private static native boolean sha1(int[] state, byte[] data, long at, int blocks);

    private static native boolean sha256(int[] state, byte[] data, long at, int blocks);

    /**
     * Feeds blocks to the state of a message digest, and returns whether it has.
     *
     * @param state that of MD5, of SHA-1, or of SHA-224 or SHA-256, which differ in length
     */
    public static boolean digested(int[] state, byte[] data, int from, int blocks) {
        boolean done = (from | blocks) >= 0 && (long) DIGEST_BLOCK * blocks <= data.length - from;
        for (int block = 0; done && block < blocks; block += PIECE / DIGEST_BLOCK) {
            long at = BASE + from + DIGEST_BLOCK * block;
            int count = Math.min(blocks - block, PIECE / DIGEST_BLOCK);
            done = state.length == 4 ? md5(state, data, at, count)
                    : state.length == 5 ? sha1(state, data, at, count)
                    : state.length == 8 && sha256(state, data, at, count);
        }
        return done;
    }

    private static native boolean aes(
            int mode, int[] key, byte[] chain, byte[] source, long from, byte[] target, long to, int blocks);

    /**
     * Runs AES over {@code count} bytes, and returns whether it has.
     *
     * @param key the round keys, as the JDK expands them
     * @param chain the block that the mode carries from one call to the next, if it has one
     */
    public static boolean cipher(
            int mode, int[] key, byte[] chain, byte[] source, int from, byte[] target, int to, int count) {
        boolean done = key != null && (mode == ENCRYPT || mode == DECRYPT || chain.length == BLOCK)
                && isWithin(from, count, source.length) && isWithin(to, count, target.length) && count % BLOCK == 0;
        for (long at = 0; done && at < count; at += PIECE) {
            int blocks = (int) Math.min(count - at, PIECE) / BLOCK;
            done = aes(mode, key, chain, source, BASE + from + at, target, BASE + to + at, blocks);
        }
        return done;
    }

    private static native boolean ghash(long[] state, long[] key, byte[] data, long at, int blocks);

    /** Feeds blocks to the state of GCM's hash, and returns whether it has. */
    public static boolean hashed(long[] state, long[] key, byte[] data, int from, int blocks) {
        boolean done = state.length >= 2 && key.length >= 2 && (from | blocks) >= 0
                && (long) BLOCK * blocks <= data.length - from;
        for (int block = 0; done && block < blocks; block += PIECE / BLOCK) {
            done = ghash(state, key, data, BASE + from + BLOCK * block, Math.min(blocks - block, PIECE / BLOCK));
        }
        return done;
    }
}
