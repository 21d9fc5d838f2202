import java.lang.reflect.Array;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.RandomAccess;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;

/** Small objects, and the tests of their types. */
final class Values {
    private Values() {}

    private record Point(long x, long y) {
        Point plus(Point other) {
            return new Point(x + other.x, y ^ other.y + x);
        }
    }

    static final class ReplacedObject implements Everyday.Row {
        private Point start = new Point(1, 2);

        @Override
        public Long call() {
            Point point = start;
            for (int i = 0; i < 1_000_000; i++) {
                point = point.plus(new Point(i, 3));
            }
            start = point;
            return point.y();
        }
    }

    static final class MergedObject implements Everyday.Row {
        @Override
        public Long call() {
            long sum = 0;
            for (int i = 0; i < 1_000_000; i++) {
                Point point = (i & 4) == 0 ? new Point(i, sum) : new Point(sum, 7);
                sum += point.x() ^ point.y() >> 3;
            }
            return sum;
        }
    }

    static final class BoxedStream implements Everyday.Row {
        private final List<Integer> numbers = IntStream.range(0, 20_000).boxed().toList();

        @Override
        public Long call() {
            long sum = 0;
            for (int i = 0; i < 8; i++) {
                sum += numbers.stream().map(n -> n * 3).filter(n -> n % 5 != 0).map(n -> n + 1).reduce(0, Integer::sum);
            }
            return sum;
        }
    }

    static final class Optionals implements Everyday.Row {
        private static Optional<Integer> half(int number) {
            return number % 2 == 0 ? Optional.of(number / 2) : Optional.empty();
        }

        @Override
        public Long call() {
            long sum = 0;
            for (int i = 0; i < 300_000; i++) {
                sum += half(i).flatMap(Optionals::half).map(n -> n + 1).orElse(3);
            }
            return sum;
        }
    }

    static final class RecordKeys implements Everyday.Row {
        @Override
        public Long call() {
            Map<Point, Integer> map = new HashMap<>();
            for (int i = 0; i < 80_000; i++) {
                map.merge(new Point(i & 31, i >> 5 & 31), 1, Integer::sum);
            }
            return (long) map.get(new Point(3, 4));
        }
    }

    static final class TypeTests implements Everyday.Row {
        private final Object[] objects =
                {"a", 1, 2L, new ArrayList<>(), new int[1], new HashMap<>(), 3.0, new Object()};

        @Override
        public Long call() {
            long sum = 0;
            for (int i = 0; i < 150_000; i++) {
                Object object = objects[i & 7];
                sum += object instanceof CharSequence ? 1 : object instanceof RandomAccess ? 2
                        : object instanceof Number ? 3 : object instanceof Map ? 4
                        : object instanceof Serializable ? 5 : 6;
            }
            return sum;
        }
    }

    static final class Switches implements Everyday.Row {
        private final String[] words = {"get", "put", "post", "delete", "head", "patch"};
        private final Map<TimeUnit, Integer> weights = new EnumMap<>(Map.of(TimeUnit.DAYS, 5, TimeUnit.HOURS, 2));

        @Override
        public Long call() {
            long sum = 0;
            for (int i = 0; i < 150_000; i++) {
                TimeUnit unit = switch (words[i % 6]) {
                    case "get", "head" -> TimeUnit.DAYS;
                    case "put" -> TimeUnit.HOURS;
                    case "post" -> TimeUnit.MINUTES;
                    default -> TimeUnit.SECONDS;
                };
                sum += switch (unit) {
                    case DAYS, HOURS -> weights.get(unit);
                    case MINUTES -> 3;
                    default -> 1;
                };
            }
            return sum;
        }
    }

    static final class Clones implements Everyday.Row, Cloneable {
        private int generation;

        @Override
        public Long call() throws CloneNotSupportedException {
            Clones[] latest = {this, this};
            for (int i = 0; i < 150_000; i++) {
                latest[i & 1] = (Clones) latest[~i & 1].clone();
                latest[i & 1].generation++;
            }
            return (long) latest[0].generation;
        }
    }

    static final class IdentityHashes implements Everyday.Row {
        @Override
        public Long call() {
            Map<Object, Object> seen = new IdentityHashMap<>();
            for (int i = 0; i < 15_000; i++) {
                seen.put(new Object(), this);
            }
            return (long) seen.size();
        }
    }

    static final class ClassQueries implements Everyday.Row {
        private final Class<?>[] classes = {String.class, ArrayList.class, Integer.class, BitSet.class};

        @Override
        public Long call() {
            long sum = 0;
            for (int i = 0; i < 150_000; i++) {
                Class<?> type = classes[i & 3];
                sum += type.getModifiers() + type.getSuperclass().getName().length()
                        + (Comparable.class.isAssignableFrom(type) ? 1 : 0);
            }
            return sum;
        }
    }

    static final class SmallMatrices implements Everyday.Row {
        private final int[][][] recent = new int[16][][];

        @Override
        public Long call() {
            long sum = 0;
            for (int i = 0; i < 40_000; i++) {
                int[][] matrix = new int[3][3 + i % 2];
                matrix[i % 3][1] = i;
                recent[i % recent.length] = matrix;
                sum += matrix[1][1] + matrix[2].length;
            }
            return sum;
        }
    }

    /** As a serialiser copies an array whose type it does not know. */
    static final class ReflectedArrays implements Everyday.Row {
        private final Object[] arrays = {"one two three four five".split(" "), new Integer[] {1, 2, 3, 4}};

        @Override
        public Long call() {
            long sum = 0;
            for (int i = 0; i < 4000; i++) {
                Object from = arrays[i % arrays.length];
                Object to = Array.newInstance(from.getClass().getComponentType(), Array.getLength(from));
                for (int index = 0; index < Array.getLength(from); index++) {
                    Array.set(to, index, Array.get(from, index));
                }
                sum += Array.get(to, 2).hashCode();
            }
            return sum;
        }
    }
}
