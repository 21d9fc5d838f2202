package burin.vm;

import jdk.internal.misc.Unsafe;
import jdk.internal.misc.UnsafePatch;

/**
 * What compiled code calls in place of some of the library's loops over bytes: the same, eight bytes at a time.
 *
 * <p>None of these throws, so none shows in a stack trace. As with HotSpot's intrinsics, the library has checked the
 * bounds already. They rely on an array's layout: it starts on a multiple of eight, has its length in the four bytes
 * before its elements, and is padded with zeros to a multiple of eight.
 */
final class Substitutes {
    private static final Unsafe UNSAFE = Unsafe.getUnsafe();
    private static final int BASE = UnsafePatch.baseOf(byte[].class);
    private static final int LENGTH = BASE - Integer.BYTES;
    private static final long ONES = 0x0101010101010101L;
    private static final long SIGNS = ONES << 7;

    private Substitutes() {}

    static boolean equals(byte[] one, byte[] two) {
        if (UNSAFE.getLong(one, LENGTH) != UNSAFE.getLong(two, LENGTH)) {
            return false;
        }
        for (long at = LENGTH + Long.BYTES; at < BASE + (long) one.length; at += Long.BYTES) {
            if (UNSAFE.getLong(one, at) != UNSAFE.getLong(two, at)) {
                return false;
            }
        }
        return true;
    }

    static int compareTo(byte[] one, byte[] two, int length1, int length2) {
        int common = Math.min(length1, length2);
        int at = 0;
        for (; at <= common - Long.BYTES; at += Long.BYTES) {
            long differing = UNSAFE.getLong(one, BASE + (long) at) ^ UNSAFE.getLong(two, BASE + (long) at);
            if (differing != 0) {
                at += Long.numberOfTrailingZeros(differing) >>> 3;
                break;
            }
        }
        for (; at < common; at++) {
            int difference = (one[at] & 0xff) - (two[at] & 0xff);
            if (difference != 0) {
                return difference;
            }
        }
        return length1 - length2;
    }

    static int indexOfChar(byte[] value, int letter, int from, int end) {
        if (letter >>> Byte.SIZE != 0) {
            return -1;
        }
        int at = from;
        for (long all = ONES * letter; at <= end - Long.BYTES; at += Long.BYTES) {
            long word = UNSAFE.getLong(value, BASE + (long) at) ^ all;
            // The lowest byte that is zero is the lowest to borrow.
            long zeros = (word - ONES) & ~word & SIGNS;
            if (zeros != 0) {
                return at + (Long.numberOfTrailingZeros(zeros) >>> 3);
            }
        }
        for (; at < end; at++) {
            if (value[at] == (byte) letter) {
                return at;
            }
        }
        return -1;
    }

    static boolean hasNegatives(byte[] bytes, int from, int count) {
        long at = BASE + (long) from;
        long end = at + count;
        long seen = 0;
        for (; at <= end - Long.BYTES; at += Long.BYTES) {
            seen |= UNSAFE.getLong(bytes, at);
        }
        for (; at < end; at++) {
            seen |= UNSAFE.getByte(bytes, at);
        }
        return (seen & SIGNS) != 0;
    }

    static char getChar(byte[] value, int index) {
        return UNSAFE.getChar(value, BASE + 2L * index);
    }

    static void putChar(byte[] value, int index, int letter) {
        UNSAFE.putChar(value, BASE + 2L * index, (char) letter);
    }

    static void fill(boolean[] array, boolean value) {
        int done = fillWords(array, array.length, value ? ONES : 0);
        for (int at = done; at < array.length; at++) {
            array[at] = value;
        }
    }

    static void fill(byte[] array, byte value) {
        int done = fillWords(array, array.length, ONES * (value & 0xff));
        for (int at = done; at < array.length; at++) {
            array[at] = value;
        }
    }

    /** Returns how many of the bytes it has filled. */
    private static int fillWords(Object array, int bytes, long word) {
        int words = bytes >>> 3;
        for (int at = 0; at < words; at++) {
            UNSAFE.putLong(array, BASE + 8L * at, word);
        }
        return words << 3;
    }
}
