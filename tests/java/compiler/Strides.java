import java.util.Arrays;

/** Loops whose step is a variable, or that have no counter, stop where Java says. */
public class Strides {
    static final class Link {
        Link next;
        int value;
    }

    static int last;

    static void mark(byte[] flags, int from, int to, int step) {
        for (int at = from; at <= to; at += step) {
            flags[at - 1]++;
            last = at;
        }
    }

    static int gather(int[] values, int from, int to, int step, int most) {
        int sum = 0;
        for (int at = from; at != to && most-- > 0; at = step + at) sum = sum * 31 + values[at];
        return sum;
    }

    /** It ends only by wrapping around, or by its count. */
    static long wraps(int from, int to, int step) {
        long turns = 0;
        for (int at = from; at < to; at += step) {
            if (++turns == 6000) return at;
        }
        return turns;
    }

    static int find(Link link, int wanted) {
        int skipped = 0;
        for (; link.value != wanted; link = link.next) skipped++;
        return skipped;
    }

    static String outcome(java.util.function.LongSupplier work) {
        try {
            return Long.toString(work.getAsLong());
        } catch (ArrayIndexOutOfBoundsException | NullPointerException e) {
            return e.getClass().getSimpleName().substring(0, 4) + "@" + e.getStackTrace()[0].getLineNumber();
        }
    }

    public static void main(String[] args) {
        int[] steps = {1, 2, 7, 1023, 1 << 20, (1 << 20) + 1, Integer.MAX_VALUE, -1, -3, Integer.MIN_VALUE};
        int[] values = new int[2500];
        Arrays.setAll(values, index -> index * index);
        for (int step : steps) {
            byte[] flags = new byte[2500];
            for (int to : new int[] {0, 5, 2499, 2500, 2501, Integer.MAX_VALUE}) {
                System.out.print(outcome(() -> {
                    mark(flags, 5, to, step);
                    return 0;
                }) + "/" + last + " " + outcome(() -> gather(values, 5, to, step, 2000)) + " ");
            }
            System.out.print(Arrays.hashCode(flags) + " " + wraps(Integer.MAX_VALUE - 5000, Integer.MAX_VALUE, step));
            System.out.println(" " + wraps(Integer.MIN_VALUE, Integer.MAX_VALUE - 1, step) + " " + wraps(0, 9, 0));
        }
        Link head = null;
        for (int value = 0; value < 23; value++) {
            Link link = new Link();
            link.next = head;
            link.value = value;
            head = link;
        }
        Link first = head;
        int hash = 0;
        for (int round = 0; round < 1500; round++) {
            int wanted = round % 24 - 1;
            hash = hash * 31 + outcome(() -> wanted < 0 && last++ % 8 != 0 ? 0 : find(first, wanted)).hashCode();
        }
        System.out.println(hash);
    }
}
