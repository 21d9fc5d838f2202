import java.util.Arrays;
import java.util.List;
import java.util.concurrent.Callable;

/**
 * Small operations that programs and frameworks are built from, each repeated in a loop.
 *
 * <p>{@code Everyday ROW ITERATIONS} times one row. With no arguments, it lists them.
 */
public final class Everyday {
    /** One row. The result of an iteration depends on all of its work, so that no compiler can leave any out. */
    interface Row extends Callable<Long> {}

    /** Each of these has its rows as nested classes. */
    private static final List<Class<?>> GROUPS =
            List.of(Calls.class, Threads.class, Values.class, Loops.class, Text.class, Numbers.class, Codecs.class);

    private Everyday() {}

    public static void main(String[] args) throws Exception {
        for (Class<?> group : GROUPS) {
            Class<?>[] rows = group.getDeclaredClasses();
            Arrays.sort(rows, (one, two) -> one.getName().compareTo(two.getName()));
            for (Class<?> row : rows) {
                if (!Row.class.isAssignableFrom(row)) {
                    continue;
                }
                if (args.length == 0) {
                    System.out.println(row.getSimpleName());
                } else if (row.getSimpleName().equals(args[0])) {
                    Iterations.run(new String[] {args[1]}, (Row) row.getDeclaredConstructor().newInstance());
                    return;
                }
            }
        }
        if (args.length > 0) {
            throw new IllegalArgumentException("there is no row " + args[0]);
        }
    }

    /** The same bytes on every JVM. */
    static byte[] bytes(int count) {
        byte[] bytes = new byte[count];
        new java.util.Random(count).nextBytes(bytes);
        return bytes;
    }

    /** Runs {@code body}, whose checked exceptions are all faults of the benchmark. */
    static <T> T surely(Callable<T> body) {
        try {
            return body.call();
        } catch (Exception failure) {
            throw new IllegalStateException(failure);
        }
    }
}
