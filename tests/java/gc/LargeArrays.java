// heap: 32m
/** Young objects that only a big old array holds survive, wherever in it they are and however they got there. */
public class LargeArrays {
    static final int LENGTH = 200_000;
    /** Not a multiple of the elements in a card, so every position in one is tried. */
    static final int STRIDE = 1021;
    static Object sink;

    static void churn() {
        for (int i = 0; i < 300; i++) {
            sink = new byte[10_000];
        }
    }

    static int intact(Object[] array, int first, int stride, int end, int shift) {
        int count = 0;
        for (int i = first; i < end; i += stride) {
            count += ((int[]) array[i])[0] == i - shift ? 1 : 0;
        }
        return count;
    }

    public static void main(String[] args) {
        Object[] table = new Object[LENGTH];
        for (int i = 0; i < LENGTH; i += STRIDE) {
            table[i] = new int[] {i};
        }
        table[LENGTH - 1] = new int[] {LENGTH - 1};
        Object[] clone = table.clone();
        table = new Object[LENGTH];
        churn();
        System.out.println("cloned: " + intact(clone, 0, STRIDE, LENGTH, 0) + " " + ((int[]) clone[LENGTH - 1])[0]);

        for (int i = 0; i < LENGTH; i += STRIDE) {
            table[i] = new int[] {i};
        }
        churn();
        System.out.println("stored: " + intact(table, 0, STRIDE, LENGTH, 0));

        // One copy is between arrays of one class, and the other is not.
        for (Object[] source : new Object[][] {new Object[700], new int[700][]}) {
            for (int i = 0; i < source.length; i++) {
                source[i] = new int[] {i};
            }
            System.arraycopy(source, 0, table, 100_001, source.length);
            System.arraycopy(source, 0, table, LENGTH, 0);
            java.util.Arrays.fill(source, null);
            churn();
            System.out.println("copied: " + intact(table, 100_001, 1, 100_701, 100_001));
        }

        // These start out young, and are promoted to cells of every size or to pages of their own.
        Object[][] ladder = new Object[60][];
        for (int rung = 0, length = 1; rung < ladder.length; rung++, length += length / 6 + 1) {
            ladder[rung] = new Object[length];
        }
        churn();
        for (Object[] rung : ladder) {
            rung[rung.length - 1] = new int[] {rung.length - 1};
        }
        churn();
        int rungs = 0;
        for (Object[] rung : ladder) {
            rungs += intact(rung, rung.length - 1, 1, rung.length, 0);
        }
        System.out.println("promoted: " + rungs);

        long dirt = 0;
        for (int round = 0; round < 40; round++) {
            long[] numbers = new long[300_000 + round * 511];
            for (int i = numbers.length - 1; i >= 0; i -= 4999) {
                dirt |= numbers[i] | numbers[0];
                numbers[i] = -1;
            }
            numbers[0] = -1;
        }
        System.out.println("reused pages are zero: " + (dirt == 0));
    }
}
