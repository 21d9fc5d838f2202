package burin.vm;

import java.util.List;
import java.util.Locale;

/**
 * Initialises offline what most programs use, so that the board does not have to.
 *
 * <p>The image builder tries every initialiser in a sandbox by itself. These are the ones that it has to refuse,
 * because they touch shared state, but whose outcome is the same in every run. Nothing here may read the clock, keep
 * the default locale, look for the program's services or size a pool by the number of processors.
 */
final class Preload {
    /** Each line is a package, then classes in it. A class that only some JDKs have is followed by their releases. */
    private static final String CLASSES = """
        java.io File RandomAccessFile ObjectInputStream ObjectInputStream$Caches ObjectOutputStream
        java.io ObjectOutputStream$Caches@17@21 ObjectStreamClass$Caches
        java.lang Shutdown ApplicationShutdownHooks ThreadLocal
        java.lang Integer$IntegerCache Long$LongCache Short$ShortCache Byte$ByteCache Character$CharacterCache
        java.net URI URL URLDecoder
        java.time Period
        java.time.format DateTimeFormatterBuilder
        java.util Arrays$LegacyMergeSort Collections$UnmodifiableNavigableMap Collections$UnmodifiableNavigableSet
        java.util ImmutableCollections ImmutableCollections$Access Locale Formatter Random ResourceBundle Scanner
        java.util Tripwire
        java.util.concurrent ConcurrentHashMap SynchronousQueue$TransferStack@17
        java.util.concurrent SynchronousQueue$TransferStack$SNode@17
        java.util.concurrent.atomic Striped64
        java.util.concurrent.locks LockSupport AbstractQueuedSynchronizer
        java.util.stream Tripwire
        java.util.jar Attributes$Name
        java.util.zip ZipCoder
        jdk.internal.math FloatingDecimal FormattedFloatingDecimal@17
        jdk.internal.misc TerminatingThreadLocal
        sun.nio.cs ThreadLocalCoders
        sun.util.resources Bundles LocaleData$LocaleDataStrategy
        """;

    private Preload() {}

    static void run() throws ClassNotFoundException {
        initialize(CLASSES);
        Handles.prepare();
        formatNumbers();
    }

    /** The first number formatted for a locale loads its symbols, which takes reflection and several bundles. */
    static void formatNumbers() {
        for (Locale locale : List.of(Locale.ENGLISH, Locale.US, Locale.ROOT)) {
            String.format(locale, "%,d %.1f", 1, 1.0);
        }
    }

    static void initialize(String classes) throws ClassNotFoundException {
        for (String line : classes.split("\n")) {
            String[] names = line.split(" ");
            for (int i = 1; i < names.length; i++) {
                List<String> parts = List.of(names[i].split("@"));
                if (parts.size() == 1 || parts.contains(Integer.toString(Boot.release))) {
                    Class.forName(names[0] + "." + parts.get(0), true, null);
                }
            }
        }
    }
}
