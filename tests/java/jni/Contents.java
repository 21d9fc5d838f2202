// keep:
import java.lang.reflect.Array;
import java.nio.ByteBuffer;

/** What is inside arrays, strings and direct buffers, and C's own library. */
public class Contents {
    static native Object[] everyArray();

    static native void releaseModes(int[] committed, int[] aborted);

    static native long copyCritically(long[] from, long[] to);

    static native Object[] shift(Object[] array);

    static native void region(int[] array, int start, int length, boolean writes);

    static native void store(Object[] array, int index, Object value);

    static native Object load(Object[] array, int index);

    static native int[] make(int length);

    static native String[] strings(String text);

    static native byte[] utf(String text, int start, int length);

    static native String part(String text, int start, int length);

    static native ByteBuffer wrap();

    static native long sum(Object buffer);

    static native int[] library(String a, String b);

    static String text(Object array) {
        StringBuilder text = new StringBuilder(array.getClass().getSimpleName());
        for (int i = 0; i < Array.getLength(array); i++) {
            Object element = Array.get(array, i);
            text.append(' ').append(element instanceof Character c ? (Object) (int) c : element);
        }
        return text.toString();
    }

    static void attempt(Runnable action, boolean showsMessage) {
        try {
            action.run();
            System.out.println("fine");
        } catch (RuntimeException e) {
            System.out.println(showsMessage ? e : e.getClass());
        }
    }

    public static void main(String[] args) {
        System.loadLibrary("contents");
        for (Object array : everyArray()) {
            System.out.println(text(array));
        }
        int[] committed = {1, 2};
        int[] aborted = {1, 2};
        releaseModes(committed, aborted);
        long[] to = new long[3];
        System.out.println(text(committed) + text(aborted) + " " + copyCritically(new long[] {1L << 40, -5, 7}, to) + text(to));
        System.out.println(text(shift(new String[] {"a", null, "c"})));
        for (int[] at : new int[][] {{0, 3}, {3, 0}, {1, 3}, {-1, 1}, {0, -1}, {Integer.MAX_VALUE, 2}}) {
            attempt(() -> region(new int[3], at[0], at[1], false), true);
            attempt(() -> region(new int[3], at[0], at[1], true), true);
            attempt(() -> part("abc", at[0], at[1]), false);
        }
        attempt(() -> store(new String[1], 0, 1), false);
        attempt(() -> store(new String[1], 1, "a"), true);
        attempt(() -> load(new String[1], -1), true);
        attempt(() -> make(-1), true);

        for (String text : new String[] {"", "plain", "caf\u00e9\0\u20ac\ud83d\ude00\ud800"}) {
            for (String copy : strings(text)) {
                System.out.print(copy.equals(text) + " ");
            }
            System.out.println(text(utf(text, text.length() / 3, text.length() - text.length() / 3)));
        }
        System.out.println(part("abcdef", 2, 3));

        ByteBuffer wrapped = wrap();
        wrapped.put(1, (byte) 100);
        System.out.println(wrapped + " " + sum(wrapped) + " " + sum(ByteBuffer.allocateDirect(9).put(8, (byte) 5)) + " "
                + sum(ByteBuffer.allocate(4)) + " " + sum("no buffer"));
        for (String[] pair : new String[][] {{"banana", "nan"}, {"", ""}, {"ab", "abc"}, {"\u00e9b", "b"}}) {
            System.out.println(text(library(pair[0], pair[1])));
        }
    }
}
