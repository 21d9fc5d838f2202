import java.io.Serializable;
import java.lang.annotation.*;
import java.lang.invoke.MethodHandle;
import java.util.List;
import java.util.function.*;

/** Something of everything that a class file can hold. It is never run. */
sealed interface Sample<T extends Comparable<T>> {
    @Retention(RetentionPolicy.RUNTIME)
    @Target({ElementType.TYPE_USE, ElementType.METHOD, ElementType.PARAMETER, ElementType.RECORD_COMPONENT})
    @interface Note {
        String text() default "\0\u00e9";

        int[] numbers() default {1, 2};

        Class<?> type() default int[].class;

        Retention nested() default @Retention(RetentionPolicy.CLASS);
    }

    record Pair(@Note(text = "x") long left, List<@Note String> right) implements Sample<String> {}

    enum Colour implements Sample<Colour> { RED, GREEN }

    default Supplier<String> lambdas(@Note double number, T value) {
        ToLongFunction<Integer> unboxing = (ToLongFunction<Integer> & Serializable) Long::valueOf;
        IntFunction<int[]> maker = int[]::new;
        return () -> value + " of " + number + unboxing.applyAsLong(maker.apply(1).length) + this;
    }

    final class Flow {
        static final double LIMIT = 1e10;
        static final int[] TABLE = {1, 2, 3, 4, 5, 6, 7, 8};
        private volatile long count;

        @Note
        synchronized long run(Object lock, MethodHandle handle, int n, float scale) throws Throwable {
            long[][] grid = new long[n][2];
            for (int i = 0; i < n; i++) {
                switch (i) {
                    case 1, 2, 3 -> grid[i][0] += count++ << i;
                    case 4 -> scale *= (byte) i;
                    default -> n -= lock instanceof String text && scale < LIMIT ? text.length() : TABLE[i];
                }
                try {
                    synchronized (lock) {
                        n = switch (n) { case -1000 -> 1; case 1000 -> 2; default -> (int) handle.invokeExact(n); };
                    }
                } catch (ArithmeticException | ClassCastException e) {
                    return -1;
                } catch (OutOfMemoryError e) {
                    System.gc();
                } finally {
                    count ^= (long) scale % n;
                }
            }
            return grid[0][1] = count;
        }
    }
}
