import java.util.Hashtable;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.LongAdder;
import java.util.concurrent.locks.ReentrantLock;

/** Locks, and what threads share. */
final class Threads {
    private Threads() {}

    private static void together(Runnable one, Runnable other) throws InterruptedException {
        Thread thread = new Thread(other);
        thread.start();
        one.run();
        thread.join();
    }

    static final class ContendedMonitor implements Everyday.Row {
        private long count;

        private void work() {
            for (int i = 0; i < 200_000; i++) {
                synchronized (this) {
                    count += i;
                }
            }
        }

        @Override
        public Long call() throws InterruptedException {
            together(this::work, this::work);
            return count;
        }
    }

    static final class ContendedLock implements Everyday.Row {
        private final ReentrantLock lock = new ReentrantLock();
        private long count;

        private void work() {
            for (int i = 0; i < 100_000; i++) {
                lock.lock();
                try {
                    count += i;
                } finally {
                    lock.unlock();
                }
            }
        }

        @Override
        public Long call() throws InterruptedException {
            together(this::work, this::work);
            return count;
        }
    }

    static final class QuietMonitors implements Everyday.Row {
        private final Hashtable<Integer, Integer> table = new Hashtable<>();
        private final StringBuffer buffer = new StringBuffer();

        @Override
        public Long call() {
            long sum = 0;
            for (int i = 0; i < 60_000; i++) {
                buffer.setLength(0);
                sum += buffer.append('a').append('b').append('c').length();
                synchronized (table) {
                    table.put(i & 63, i & 127);
                    sum += table.get(i & 63);
                }
            }
            return sum;
        }
    }

    static final class HashedMonitor implements Everyday.Row {
        private final Object lock = new Object();

        @Override
        public Long call() {
            long count = lock.hashCode() == 0 ? 1 : 0;
            for (int i = 0; i < 400_000; i++) {
                synchronized (lock) {
                    count += i;
                }
            }
            return count;
        }
    }

    static final class HandOff implements Everyday.Row {
        private static final int COUNT = 20_000;
        private final BlockingQueue<Integer> queue = new ArrayBlockingQueue<>(256);
        private long sum;

        @Override
        public Long call() throws InterruptedException {
            together(() -> Everyday.surely(() -> {
                for (int i = 0; i < COUNT; i++) {
                    queue.put(i);
                }
                return null;
            }), () -> Everyday.surely(() -> {
                for (int i = 0; i < COUNT; i++) {
                    sum += queue.take();
                }
                return null;
            }));
            return sum;
        }
    }

    static final class Counters implements Everyday.Row {
        private static final ThreadLocal<int[]> OWN = ThreadLocal.withInitial(() -> new int[1]);
        private final AtomicLong atomic = new AtomicLong();
        private final LongAdder adder = new LongAdder();

        @Override
        public Long call() {
            for (int i = 0; i < 250_000; i++) {
                adder.add(atomic.incrementAndGet() + OWN.get()[0]++);
            }
            return adder.sum();
        }
    }

    static final class ConcurrentMap implements Everyday.Row {
        @Override
        public Long call() {
            ConcurrentHashMap<Integer, Long> map = new ConcurrentHashMap<>();
            long sum = 0;
            for (int i = 0; i < 60_000; i++) {
                map.merge(i * 31 & 1023, 1L, Long::sum);
                sum += map.computeIfAbsent(i & 511, key -> (long) key);
            }
            return sum;
        }
    }

    static final class Futures implements Everyday.Row {
        @Override
        public Long call() {
            long sum = 0;
            for (int i = 0; i < 15_000; i++) {
                CompletableFuture<Integer> start = new CompletableFuture<>();
                CompletableFuture<Integer> end =
                        start.thenApply(n -> n + 1).thenCompose(n -> CompletableFuture.completedFuture(n * 3));
                start.complete(i);
                sum += end.join();
            }
            return sum;
        }
    }

    static final class ThreadLocals implements Everyday.Row {
        private final ThreadLocal<int[]> counts = ThreadLocal.withInitial(() -> new int[1]);
        private final ThreadLocal<String> name = new ThreadLocal<>();

        @Override
        public Long call() {
            long sum = 0;
            for (int i = 0; i < 100_000; i++) {
                name.set(i % 2 == 0 ? "even" : "odd");
                sum += counts.get()[0]++ + name.get().length();
            }
            return sum;
        }
    }

    /** A queue tells whoever may be waiting of each item, although mostly nobody is. */
    static final class Notifications implements Everyday.Row {
        private int items;

        private synchronized void add() {
            items += Thread.holdsLock(this) ? 1 : 0;
            notifyAll();
        }

        @Override
        public Long call() {
            for (int i = 0; i < 30_000; i++) {
                add();
            }
            return (long) items;
        }
    }
}
