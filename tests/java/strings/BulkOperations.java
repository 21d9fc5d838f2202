import static java.nio.charset.StandardCharsets.*;

import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.Charset;
import java.util.Arrays;

/** Searches, comparisons and conversions that work on many elements at once find the one element that differs. */
public class BulkOperations {
    /** These lie around the sizes of a word, a vector and a few vectors. */
    static final int[] LENGTHS = {1, 7, 8, 9, 15, 16, 17, 31, 32, 33, 63, 64, 65, 79, 80, 81, 129};
    /** The runtime works on a longer array in pieces of this many elements. */
    static final int PIECE = 65536;
    static final Charset[] CHARSETS = {US_ASCII, ISO_8859_1, UTF_8};

    static long hash;

    interface Case {
        void run(int length, int at);
    }

    static void note(int... values) {
        for (int value : values) {
            hash = hash * 1000003 + value;
        }
    }

    static String with(String filler, int length, int at, char odd) {
        return filler.repeat(at) + odd + filler.repeat(length - at - 1);
    }

    static void compare(String filler, char odd, int length, int at) {
        String plain = filler.repeat(length);
        String text = with(filler, length, at, odd);
        note(text.equals(plain) ? 1 : 0, text.equals(with(filler, length, at, odd)) ? 1 : 0);
        note(text.compareTo(plain), plain.compareTo(text), text.compareTo(text.substring(0, at)));
        note(text.indexOf(odd), text.indexOf(odd, at), text.indexOf(odd, at + 1), text.indexOf(odd + 0x100));
        note(text.indexOf(odd + filler), text.startsWith(plain.substring(0, at)) ? 1 : 0);
    }

    static void strings(int length, int at) {
        compare("a", '\u00e9', length, at);
        // The wanted letter's two bytes also appear across each pair of the others.
        compare("\u0161", '\u6101', length, at);
    }

    static void arrays(int length, int at) {
        byte[] bytes = new byte[length];
        char[] chars = new char[length];
        long[] longs = new long[length];
        float[] floats = new float[length];
        bytes[at] = -128;
        chars[at] = 0x8000;
        longs[at] = Long.MIN_VALUE;
        floats[at] = -0f;
        note(Arrays.mismatch(bytes, new byte[length]), Arrays.compareUnsigned(bytes, new byte[length]));
        note(Arrays.mismatch(bytes, 1, length, new byte[length + 3], 3, length + 2));
        note(Arrays.mismatch(chars, new char[length]), Arrays.mismatch(chars, 0, at, new char[at], 0, at));
        note(Arrays.mismatch(longs, new long[length]), Arrays.mismatch(floats, new float[length]));
        // Two NaNs are equal whatever their bits, so the search has to go on past them.
        float[] others = floats.clone();
        floats[at / 2] = Float.NaN;
        others[at / 2] = Float.intBitsToFloat(0x7fc00001);
        others[length - 1] = 1;
        note(Arrays.mismatch(floats, others));
        note(ByteBuffer.allocateDirect(length).mismatch(ByteBuffer.wrap(bytes)));
    }

    static void noteText(String text, String original) {
        note(text.length(), text.compareTo(original), text.charAt(text.length() - 1));
    }

    static void convert(char odd, int length, int at) {
        String text = with("a", length, at, odd);
        char[] chars = new char[length + 2];
        text.getChars(0, length, chars, 1);
        note(chars[0], chars[at + 1], chars[length], chars[length + 1]);
        note(new String(chars, 1, length).equals(text) ? 1 : 0);
        noteText(text.concat("\u2192"), text);
        note(text.concat("\u2192").substring(0, length).equals(text) ? 1 : 0);
        for (Charset charset : CHARSETS) {
            byte[] bytes = text.getBytes(charset);
            ByteBuffer encoded = charset.encode(CharBuffer.wrap(chars, 1, length));
            note(bytes.length, bytes[at], encoded.mismatch(ByteBuffer.wrap(bytes)));
            noteText(new String(bytes, charset), text);
            noteText(charset.decode(ByteBuffer.wrap(bytes)).toString(), text);
        }
    }

    static void conversions(int length, int at) {
        convert((length + at) % 2 == 0 ? '\u0080' : '\u0100', length, at);
    }

    static void check(String label, Case test) {
        hash = 0;
        for (int length : LENGTHS) {
            for (int at : new int[] {0, length / 2, Math.max(length - 2, 0), length - 1}) {
                test.run(length, at);
            }
        }
        System.out.println(label + " " + hash);
    }

    static void longOnes() {
        hash = 0;
        for (int at = PIECE - 1; at <= PIECE; at++) {
            String text = with("a", PIECE + 9, at, '\u00e9');
            byte[] bytes = text.getBytes(ISO_8859_1);
            note(text.indexOf('\u00e9'), Arrays.mismatch(bytes, "a".repeat(PIECE + 9).getBytes(ISO_8859_1)));
        }
        String exact = "a".repeat(PIECE);
        note(exact.indexOf('b'), exact.compareTo(exact + "b"), (exact + "\u2192").indexOf('\u2192'));
        String longer = exact + "bc\u00e9";
        note(new String(longer.toCharArray()).equals(longer) ? 1 : 0, longer.getBytes(UTF_8).length);
        System.out.println("long ones " + hash);
    }

    public static void main(String[] args) {
        check("strings", BulkOperations::strings);
        check("arrays", BulkOperations::arrays);
        check("conversions", BulkOperations::conversions);
        longOnes();
    }
}
