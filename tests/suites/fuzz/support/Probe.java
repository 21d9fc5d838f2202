package support;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.Arrays;

/** What generated programs share: a running hash of all that they observe, and a few small helpers. */
public final class Probe {
    /** A stack trace costs the interpreter as much as a whole method, so a program hashes only this many. */
    private static final int TRACES = 24;
    private static final int LONGEST_STRING = 48;

    private static String program;
    private static StringBuilder line;
    private static long hash;
    private static int exceptions;
    private static volatile int zero;

    private Probe() {}

    static void start(String name) {
        program = name;
        line = new StringBuilder(name);
        hash = 0;
        exceptions = 0;
    }

    static String finish() {
        return line.append(" exceptions=").append(exceptions).toString();
    }

    /** Adds the hash so far to the program's line, so that a difference shows where it arose. */
    public static void checkpoint(String label) {
        line.append(' ').append(label).append('=').append(Integer.toHexString(Long.hashCode(hash)));
    }

    public static void mix(long value) {
        hash = (hash ^ hash >>> 29) * 0x9e3779b97f4a7c15L + value + 1;
    }

    public static void mix(boolean value) {
        mix(value ? 1L : 0L);
    }

    /** All NaNs count as one, since Java leaves their bits open. */
    public static void mix(double value) {
        mix(Double.doubleToLongBits(value));
    }

    /** For null, arrays, and objects whose hash code depends on their content alone. */
    public static void mixContent(Object value) {
        mix(Arrays.deepHashCode(new Object[] {value}));
    }

    /** Observes an exception's class and the program's own frames. A JVM is free to choose the rest. */
    public static void caught(Throwable exception) {
        mix(exception.getClass().getName().hashCode());
        if (exceptions++ < TRACES) {
            for (StackTraceElement frame : exception.getStackTrace()) {
                if (frame.getClassName().startsWith(program)) {
                    mix(frame.getClassName().hashCode());
                    mix(frame.getMethodName().hashCode());
                    mix(frame.getLineNumber());
                }
            }
        }
    }

    /** What one of several threads does. */
    public interface Part {
        long play(int id) throws Throwable;
    }

    /** Runs {@code part} on this many threads, and observes their results in order. A failure ends the run. */
    public static void together(int count, Part part) throws InterruptedException {
        long[] results = new long[count];
        Thread[] threads = new Thread[count];
        Arrays.setAll(threads, id -> new Thread(() -> {
            try {
                results[id] = part.play(id);
            } catch (Throwable failure) {
                failure.printStackTrace();
                System.exit(1);
            }
        }));
        for (Thread thread : threads) {
            thread.start();
        }
        for (Thread thread : threads) {
            thread.join();
        }
        mixContent(results);
    }

    /** A handle for a {@code long} field of the class that made {@code lookup}. */
    public static VarHandle field(MethodHandles.Lookup lookup, String name) {
        try {
            return lookup.findVarHandle(lookup.lookupClass(), name, long.class);
        } catch (ReflectiveOperationException e) {
            throw new AssertionError(e);
        }
    }

    /** Returns {@code value} in a way that no compiler can fold. */
    public static int opaque(int value) {
        return value + zero;
    }

    public static long opaque(long value) {
        return value + zero;
    }

    public static <T> T or(T value, T fallback) {
        return value != null ? value : fallback;
    }

    /** Keeps a string that grows in a loop from doubling without end. */
    public static String clip(String text) {
        return text.length() > LONGEST_STRING ? text.substring(text.length() - LONGEST_STRING / 2) : text;
    }
}
