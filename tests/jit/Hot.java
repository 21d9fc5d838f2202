import java.util.Comparator;
import java.util.TreeMap;

/** Works in shared library code, for at least as many milliseconds as its argument says. */
public class Hot {
    static long round() {
        TreeMap<Integer, Integer> map = new TreeMap<>(Comparator.reverseOrder());
        for (int i = 0; i < 2000; i++) {
            map.merge(i * 37 % 101, i, Integer::sum);
        }
        return map.values().stream().filter(value -> value % 2 == 0).mapToLong(value -> value).sum();
    }

    public static void main(String[] args) {
        long first = round();
        long end = System.nanoTime() + Long.parseLong(args[0]) * 1_000_000;
        boolean isSteady = true;
        for (int rounds = 0; rounds < 50 || System.nanoTime() < end; rounds++) {
            isSteady &= round() == first;
        }
        System.out.println(first + " " + isSteady);
    }
}
