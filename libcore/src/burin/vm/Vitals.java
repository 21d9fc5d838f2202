package burin.vm;

import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;
import java.util.function.Function;
import jdk.internal.misc.InnocuousThread;

/** The runtime's figures for memory, collections and threads, from which the management beans are made. */
public final class Vitals {
    /** The parts of memory. They have HotSpot's names, since monitoring libraries tell pools apart by name. */
    public enum Pool {
        YOUNG("Eden Space"),
        OLD("Old Gen"),
        METADATA("Metaspace"),
        CODE("CodeCache");

        public final String title;

        /** For a pool outside the heap, the highest level that has been read. */
        private Level peak = new Level(0, 0, 0);

        Pool(String title) {
            this.title = title;
        }

        public boolean isHeap() {
            return this == YOUNG || this == OLD;
        }

        public synchronized Level level() {
            long[] figures = Vitals.level(ordinal());
            Level now = new Level(figures[0], figures[1], figures[2]);
            peak = now.with(Math.max(peak.used, now.used), Math.max(peak.committed, now.committed));
            return now;
        }

        /** Its highest level. With {@code restarts}, the past is forgotten first. */
        public synchronized Level peak(boolean restarts) {
            Level now = level();
            if (isHeap()) {
                long[] figures = Vitals.peak(ordinal(), restarts);
                return now.with(figures[0], figures[1]);
            }
            return restarts ? peak = now : peak;
        }
    }

    /** The kinds of collection, each with HotSpot's name for the same algorithm. */
    public enum Collector {
        YOUNG("Copy", "end of minor GC", Pool.YOUNG),
        CYCLE("ConcurrentMarkSweep", "end of concurrent GC cycle", Pool.OLD),
        FULL("MarkSweepCompact", "end of major GC", Pool.YOUNG, Pool.OLD);

        /** How {@code jdk.management} makes its richer bean for a collector's title, once that module is in use. */
        public static Function<String, Object> extendedBean;

        public final String title;
        public final String action;
        public final List<Pool> pools;

        Collector(String title, String action, Pool... pools) {
            this.title = title;
            this.action = action;
            this.pools = List.of(pools);
        }

        public static Collector named(String title) {
            return List.of(values()).stream().filter(it -> it.title.equals(title)).findAny().orElseThrow();
        }

        /** Its latest collection, or null. */
        public Collection latest() {
            Object[] parts = latestCollection(ordinal());
            return parts == null ? null : Collection.of(parts);
        }
    }

    /** How many bytes a pool uses, has ready, and may have at most. */
    public record Level(long used, long committed, long limit) {
        Level with(long used, long committed) {
            return new Level(used, committed, Math.max(limit, committed));
        }
    }

    /** The heap at some time, in nanoseconds since the start. */
    public record Reading(long nanos, Level young, Level old) {
        private static Reading at(long[] figures, int start) {
            return new Reading(figures[start], Pool.YOUNG.level().with(figures[start + 1], figures[start + 2]),
                    Pool.OLD.level().with(figures[start + 3], figures[start + 4]));
        }

        /** A collection does not note the pools outside the heap, so they have their present level. */
        public Level of(Pool pool) {
            return pool == Pool.YOUNG ? young : pool == Pool.OLD ? old : pool.level();
        }
    }

    /** One collection. {@code number} and {@code totalNanos} count all of its kind so far. */
    public record Collection(
            Collector collector, String cause, long number, long totalNanos, Reading before, Reading after) {
        private static Collection of(Object[] parts) {
            long[] figures = (long[]) parts[1];
            return new Collection(Collector.values()[(int) figures[0]], (String) parts[0], figures[1], figures[2],
                    Reading.at(figures, 3), Reading.at(figures, 8));
        }
    }

    private static final List<Consumer<Collection>> LISTENERS = new CopyOnWriteArrayList<>();

    private Vitals() {}

    /** Has a daemon thread tell {@code listener} of each collection from now on. */
    public static synchronized void listen(Consumer<Collection> listener) {
        if (LISTENERS.isEmpty()) {
            Thread thread = InnocuousThread.newSystemThread("Notification Thread", Vitals::tellListeners);
            thread.setDaemon(true);
            thread.start();
        }
        LISTENERS.add(listener);
        keepCollections();
    }

    private static void tellListeners() {
        while (true) {
            try {
                Collection collection = Collection.of(awaitCollection());
                LISTENERS.forEach(listener -> listener.accept(collection));
            } catch (OutOfMemoryError | RuntimeException e) {
                // One lost notification must not end all later ones.
            }
        }
    }

    public static native boolean hasJit();

    /** How long a thread has had a core, or -1 unless it is alive. */
    public static native long cpuNanos(Thread thread);

    /** How many bytes of objects a thread has made, or -1 unless it is alive. */
    public static native long allocatedBytes(Thread thread);

    static native Object[] dump(Thread[] threads, boolean withTraces, boolean withLocks);

    static native Object[] ownedInstances(Class<?> type);

    private static native long[] level(int pool);

    private static native long[] peak(int generation, boolean restarts);

    private static native Object[] latestCollection(int collector);

    private static native void keepCollections();

    private static native Object[] awaitCollection();
}
