import java.lang.ref.WeakReference;
import java.lang.reflect.Field;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedList;
import java.util.List;

/** What the compiler guesses, trusts or replaces must not show when it is wrong. */
public class Speculation {
    static final int[] SQUARES = new int[3000];
    static int initialized;

    static {
        initialized = System.getProperty("absent") == null ? 1 : 2;
        for (int i = 0; i < SQUARES.length; i++) {
            SQUARES[i] = i * i * initialized;
        }
    }

    static final class Holder {
        final List<Integer> items = new ArrayList<>();

        long sum() {
            long sum = 0;
            for (int item : items) {
                sum += item;
            }
            return sum;
        }
    }

    static int count(String text, char letter) {
        int count = 0;
        for (int i = 0; i < text.length(); i++) {
            count += text.charAt(i) == letter ? i : 0;
        }
        return count;
    }

    static void strings() {
        long hash = 0;
        String letters = "abcdefgh\u00e9jklmnopqrstuv";
        for (int end = 0; end <= letters.length(); end++) {
            String text = letters.substring(0, end);
            for (int at = 0; at < end; at++) {
                String other = text.substring(0, at) + '\u00ff' + text.substring(at + 1);
                hash = hash * 31 + text.compareTo(other) + text.compareTo(text.substring(0, at));
                hash = hash * 31 + (text.equals(other) ? 1 : 0) + (text.equals(new String(text.toCharArray())) ? 2 : 0);
                hash = hash * 31 + other.indexOf('\u00ff') + 100 * other.indexOf('c', at) + other.indexOf(0x163);
                hash = hash * 31 + other.getBytes(java.nio.charset.StandardCharsets.UTF_8).length;
            }
            byte[] bytes = new byte[end];
            boolean[] flags = new boolean[end];
            Arrays.fill(bytes, (byte) -end);
            Arrays.fill(flags, true);
            hash = hash * 31 + Arrays.hashCode(bytes) + Arrays.hashCode(flags);
        }
        System.out.println(hash + " " + count("banana".repeat(400), 'a') + " " + count("ba\u2192na".repeat(400), 'a'));
    }

    static void classes() {
        Class<?>[] all = {Object.class, int.class, int[].class, Object[].class, String[].class, List.class, ArrayList.class};
        StringBuilder answers = new StringBuilder();
        for (Class<?> one : all) {
            answers.append(one.isArray()).append(one.isInterface()).append(one.isPrimitive()).append(one.isInstance(all));
            for (Class<?> other : all) {
                answers.append(one.isAssignableFrom(other) ? '+' : '-');
            }
            answers.append('\n');
        }
        System.out.print(answers);
    }

    public static void main(String[] args) throws Exception {
        System.out.println(Arrays.hashCode(SQUARES));
        strings();
        classes();

        Holder holder = new Holder();
        holder.items.add(3);
        long before = holder.sum();
        Field items = Holder.class.getDeclaredField("items");
        items.setAccessible(true);
        items.set(holder, new LinkedList<>(List.of(10, 20)));
        System.out.println(before + " " + holder.sum());

        // The loop makes no call, so only the collector can end it.
        WeakReference<Object> weak = new WeakReference<>(new Object());
        Object[] garbage = new Object[1];
        while (!weak.refersTo(null)) {
            garbage[0] = new long[100 + args.length];
        }
        System.out.println(Math.fma(0.1, 10.0, -1.0 + args.length) + " " + Long.bitCount(-5L + args.length));
    }
}
