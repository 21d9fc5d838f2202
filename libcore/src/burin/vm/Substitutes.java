package burin.vm;

import jdk.internal.misc.Unsafe;
import jdk.internal.misc.UnsafePatch;

/**
 * What compiled code calls in place of some of the library's loops over bytes: the same, eight bytes at a time, or by a
 * {@linkplain Leaves leaf} if there are many.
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
    /** From this many bytes on, vector code repays its call. */
    private static final int MANY = 64;

    private Substitutes() {}

    static boolean equals(byte[] one, byte[] two) {
        if (UNSAFE.getLong(one, LENGTH) != UNSAFE.getLong(two, LENGTH)) {
            return false;
        }
        // The lengths are equal. Both are tested so that a short literal on either side needs no more code.
        if (one.length <= Integer.BYTES || two.length <= Integer.BYTES) {
            return true;
        }
        if (one.length >= MANY) {
            return Leaves.commonPrefix(one, BASE, two, BASE, one.length) == one.length;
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
        int at = common >= MANY ? (int) Leaves.commonPrefix(one, BASE, two, BASE, common) : 0;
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

    /** {@code StringUTF16}'s comparison. */
    static int compareValues(byte[] one, byte[] two, int length1, int length2) {
        int common = Math.min(length1, length2);
        int at = common >= MANY / 2 ? (int) (Leaves.commonPrefix(one, BASE, two, BASE, 2L * common) >> 1) : 0;
        for (; at < common; at++) {
            int difference = getChar(one, at) - getChar(two, at);
            if (difference != 0) {
                return difference;
            }
        }
        return length1 - length2;
    }

    /** Returns the index of the first element that differs, or the complement of how many are still to be compared. */
    static int vectorizedMismatch(Object one, long at, Object two, long twoAt, int length, int shift) {
        long count = (long) length << shift;
        if (count >= MANY) {
            long same = Leaves.commonPrefix(one, at, two, twoAt, count);
            return same < count ? (int) (same >> shift) : ~0;
        }
        int done = 0;
        for (; done <= count - Long.BYTES; done += Long.BYTES) {
            long differing = UNSAFE.getLong(one, at + done) ^ UNSAFE.getLong(two, twoAt + done);
            if (differing != 0) {
                return done + (Long.numberOfTrailingZeros(differing) >>> 3) >> shift;
            }
        }
        return ~(length - (done >> shift));
    }

    /** The search for a substring, which is not empty. */
    static int indexOf(byte[] value, int count, byte[] wanted, int wantedCount, int from) {
        // A builder that threads share may pass a count that is not its array's.
        int length = Math.min(wantedCount, wanted.length);
        int end = Math.min(count, value.length) - length + 1;
        for (int at = Math.max(from, 0); length > 0 && (at = indexOfChar(value, wanted[0] & 0xff, at, end)) >= 0;
                at++) {
            int same = 1;
            while (same < length && value[at + same] == wanted[same]) {
                same++;
            }
            if (same == length) {
                return at;
            }
        }
        return -1;
    }

    static int indexOfWideChar(byte[] value, int letter, int from, int end) {
        boolean isLong = end - from >= MANY / 2 && letter >>> Character.SIZE == 0;
        for (int at = isLong ? Leaves.indexOfChar(value, letter, from, end) : from; at < end; at++) {
            if (getChar(value, at) == letter) {
                return at;
            }
        }
        return -1;
    }

    static int indexOfChar(byte[] value, int letter, int from, int end) {
        if (letter >>> Byte.SIZE != 0) {
            return -1;
        }
        int at = from;
        for (long all = ONES * letter; at <= end - Long.BYTES; at += Long.BYTES) {
            // What is looked for is mostly near, so the leaf only gets its turn after a few words.
            if (at - from == MANY / 2) {
                at = Leaves.indexOfByte(value, letter, at, end);
                return at < end ? at : -1;
            }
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
        if (count >= MANY) {
            return Leaves.indexOfNegative(bytes, from, from + count) < from + count;
        }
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

    static int countPositives(byte[] bytes, int from, int count) {
        if (count < MANY && !hasNegatives(bytes, from, count)) {
            return count;
        }
        return Leaves.indexOfNegative(bytes, from, from + count) - from;
    }

    static char getChar(byte[] value, int index) {
        return UNSAFE.getChar(value, BASE + 2L * index);
    }

    static void putChar(byte[] value, int index, int letter) {
        UNSAFE.putChar(value, BASE + 2L * index, (char) letter);
    }
}
