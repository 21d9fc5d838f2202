package burin.vm;

import java.util.Locale;
/**
 * Initialises offline what most programs use, so that the board does not have to.
 *
 * <p>The image builder tries every initialiser in a sandbox by itself. These are the ones that it has to refuse,
 * because they touch shared state, but whose outcome is the same in every run. Nothing here may read the clock, a
 * random seed, the number of processors (except as a hint) or a property that a program would set with {@code -D}.
 */
final class Preload {
    /** Each line is a package, then classes in it. */
    private static final String CLASSES = """
        java.lang Shutdown ApplicationShutdownHooks ThreadLocal Math StrictMath Character Boolean
        java.lang Integer$IntegerCache Long$LongCache Short$ShortCache Byte$ByteCache Character$CharacterCache
        java.util ImmutableCollections Locale Formatter
        java.util.concurrent ConcurrentHashMap
        java.util.concurrent.locks LockSupport AbstractQueuedSynchronizer
        """;

    private Preload() {}

    static void run() throws ClassNotFoundException {
        initialize(CLASSES);
        Handles.prepare();
    }

    static void initialize(String classes) throws ClassNotFoundException {
        for (String line : classes.split("\n")) {
            String[] names = line.split(" ");
            for (int i = 1; i < names.length; i++) {
                Class.forName(names[0] + "." + names[i], true, null);
            }
        }
    }
}
