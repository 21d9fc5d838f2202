// keep:
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;

/** Where libcore takes a shorter way than the JDK, it gives the JDK's answer. */
public class Shortcuts {
    static int comparisons;

    static class Colliding {
        @Override
        public int hashCode() {
            return 1;
        }

        public int compare() {
            return comparisons++ % 2 == 0 ? -1 : 1;
        }
    }

    interface Tagged<T> {}

    static class Own extends Colliding implements Tagged<String>, Comparable<Own> {
        public int compareTo(Own other) {
            return compare();
        }
    }

    static class Inherited extends Own {}

    static class Nested extends Colliding implements Tagged<Map<String, Comparable<Nested>>>, Comparable<Colliding> {
        public int compareTo(Colliding other) {
            return compare();
        }
    }

    public static void main(String[] args) {
        for (int kind = 0; kind < 3; kind++) {
            for (Map<Object, Object> map : List.<Map<Object, Object>>of(new HashMap<>(64), new ConcurrentHashMap<>(64))) {
                comparisons = 0;
                for (int i = 0; i < 12; i++) {
                    map.put(kind == 0 ? new Own() : kind == 1 ? new Inherited() : new Nested(), i);
                }
                System.out.println(kind + " " + map.size() + " " + (comparisons > 0));
            }
        }
        for (Runnable check : List.<Runnable>of(() -> Objects.checkIndex(-1L, 2L), () -> Objects.checkFromToIndex(3, 1, 2),
                () -> Objects.checkFromIndexSize(1, 5, 2))) {
            try {
                check.run();
            } catch (IndexOutOfBoundsException e) {
                System.out.println(e.getMessage());
            }
        }
    }
}
