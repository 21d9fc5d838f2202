package java.lang;

import burin.patch.Patch;
import burin.patch.Replace;
import burin.patch.Shadow;
import burin.vm.Leaves;

/** The conversions between bytes and {@code char}s in this file leave long runs to vector code. */
@Patch("java.lang.StringCoding")
final class StringCodingPatch {
    @Replace(keepAs = "encodeEachAsLatin1")
    public static int implEncodeISOArray(byte[] source, int from, byte[] target, int to, int count) {
        int done = Leaves.narrowed(source, source.length >> 1, from, target, to, count, 0xff);
        return done + encodeEachAsLatin1(source, from + done, target, to + done, count - done);
    }

    @Shadow
    private static native int encodeEachAsLatin1(byte[] source, int from, byte[] target, int to, int count);

    @Replace(keepAs = "encodeEachAsAscii")
    public static int implEncodeAsciiArray(char[] source, int from, byte[] target, int to, int count) {
        int done = Leaves.narrowed(source, source.length, from, target, to, count, 0x7f);
        return done + encodeEachAsAscii(source, from + done, target, to + done, count - done);
    }

    @Shadow
    private static native int encodeEachAsAscii(char[] source, int from, byte[] target, int to, int count);
}

/** From one byte for each {@code char} to two. */
@Patch("java.lang.StringLatin1")
final class StringLatin1Patch {
    @Replace(keepAs = "inflateEach")
    public static void inflate(byte[] source, int from, char[] target, int to, int count) {
        if (!Leaves.widened(source, from, target, target.length, to, count)) {
            inflateEach(source, from, target, to, count);
        }
    }

    @Shadow
    private static native void inflateEach(byte[] source, int from, char[] target, int to, int count);

    @Replace(keepAs = "inflateEach")
    public static void inflate(byte[] source, int from, byte[] target, int to, int count) {
        if (!Leaves.widened(source, from, target, target.length >> 1, to, count)) {
            inflateEach(source, from, target, to, count);
        }
    }

    @Shadow
    private static native void inflateEach(byte[] source, int from, byte[] target, int to, int count);
}

/** The way back. A caller only asks whether the result is {@code count}. */
@Patch("java.lang.StringUTF16")
final class StringUtf16Patch {
    @Replace(keepAs = "compressEach")
    public static int compress(char[] source, int from, byte[] target, int to, int count) {
        int done = Leaves.narrowed(source, source.length, from, target, to, count, 0xff);
        return done + compressEach(source, from + done, target, to + done, count - done);
    }

    @Shadow
    private static native int compressEach(char[] source, int from, byte[] target, int to, int count);

    @Replace(keepAs = "compressEach")
    public static int compress(byte[] source, int from, byte[] target, int to, int count) {
        int done = Leaves.narrowed(source, source.length >> 1, from, target, to, count, 0xff);
        return done + compressEach(source, from + done, target, to + done, count - done);
    }

    @Shadow
    private static native int compressEach(byte[] source, int from, byte[] target, int to, int count);

    @Replace(keepAs = "eachToBytes")
    public static byte[] toBytes(char[] source, int from, int count) {
        if (count >= Leaves.WORTHWHILE && count <= Leaves.PIECE / 2 && from >= 0 && count <= source.length - from) {
            byte[] target = newBytesFor(count);
            if (Leaves.copied(source, Leaves.BASE + 2L * from, target, Leaves.BASE, target.length)) {
                return target;
            }
        }
        return eachToBytes(source, from, count);
    }

    @Shadow
    private static native byte[] eachToBytes(char[] source, int from, int count);

    @Shadow
    public static native byte[] newBytesFor(int count);

    @Replace(keepAs = "getEachChar")
    public static void getChars(byte[] source, int from, int end, char[] target, int to) {
        boolean fits = (from | to) >= 0 && from < end && end <= source.length >> 1 && end - from <= target.length - to;
        long bytes = 2L * (end - from);
        if (!fits || !Leaves.copied(source, Leaves.BASE + 2L * from, target, Leaves.BASE + 2L * to, bytes)) {
            getEachChar(source, from, end, target, to);
        }
    }

    @Shadow
    private static native void getEachChar(byte[] source, int from, int end, char[] target, int to);
}
