import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.StringJoiner;
import java.util.TreeMap;
import java.util.concurrent.Callable;
import java.util.concurrent.CountDownLatch;
import java.util.zip.Deflater;

/** Uses RAM in every way that a program can. */
public class Main {
    static volatile Object sink;

    /** Adds what {@code maker} makes until memory runs out. */
    static List<Object> fill(Callable<?> maker) throws Exception {
        List<Object> all = new ArrayList<>(50_000);
        try {
            while (true) {
                all.add(maker.call());
            }
        } catch (OutOfMemoryError full) {
            return all;
        }
    }

    /** How many arrays the heap can hold. They are all garbage afterwards, and nothing has collected them. */
    static int capacity() throws Exception {
        return fill(() -> new byte[200_000]).size();
    }

    static void compare(String what, int before) throws Exception {
        int now = capacity();
        System.out.println("heap after " + what + ": " + (now >= 0.95 * before ? "whole" : now + " of " + before));
    }

    static int crowd(int size) throws Exception {
        CountDownLatch gate = new CountDownLatch(1);
        List<Thread> threads = new ArrayList<>();
        try {
            while (threads.size() < size) {
                Thread thread = new Thread(() -> {
                    try {
                        gate.await();
                    } catch (InterruptedException | OutOfMemoryError refused) {
                        // It has only to hold a stack.
                    }
                });
                thread.start();
                threads.add(thread);
            }
        } finally {
            gate.countDown();
        }
        for (Thread thread : threads) {
            thread.join();
        }
        return threads.size();
    }

    static void share() throws Exception {
        int capacity = capacity();
        System.out.println("threads after garbage: " + crowd(100));
        int made = 0;
        for (; made < 600; made++) {
            new Deflater();
        }
        System.out.println("forgotten deflaters: " + made);
        compare("deflaters", capacity);
        fill(() -> ByteBuffer.allocateDirect(3000));
        compare("small buffers", capacity);
        crowd(150);
        compare("threads", capacity);

        List<Object> deflaters = fill(Deflater::new);
        try {
            new Deflater();
        } catch (OutOfMemoryError full) {
            System.out.println("deflater with RAM full: " + full.getMessage());
        }
        deflaters.clear();
        new Deflater().end();
        System.out.println("deflater afterwards: made");
    }

    /** Its arguments are of every kind, and more than there are registers for. A collection moves the arrays. */
    static double dive(int depth, int[] a, long b, double c, int[] d, int e, int f, int g, int[] h) {
        if (a[0] != depth || b != 5L << 40 || d[0] != depth || e + f + g != 6 || h[0] != depth) {
            throw new AssertionError(depth);
        }
        return c + dive(depth + 1, new int[] {depth + 1}, b, c, new int[] {depth + 1}, g, e, f, new int[] {depth + 1});
    }

    /** Runs to the end of the stack while dead buffers hold the RAM that it needs. */
    static void deepen() throws Exception {
        byte[] ballast = new byte[(int) (Runtime.getRuntime().maxMemory() / 2)];
        List<Object> buffers = fill(() -> ByteBuffer.allocateDirect(100_000));
        for (String state : new String[] {"live", "dead"}) {
            try {
                dive(0, new int[1], 5L << 40, 0.5, new int[1], 1, 2, 3, new int[1]);
            } catch (StackOverflowError | OutOfMemoryError end) {
                System.out.print(state);
                System.out.println(end instanceof OutOfMemoryError ? ": out of memory" : ": overflow");
            }
            buffers.clear();
        }
        sink = ballast;
    }

    static Map<Integer, Object> cache = new HashMap<>();

    /** Enough work for the JIT to take an interest. */
    static long compute(int seed) {
        TreeMap<String, Integer> counts = new TreeMap<>();
        new Random(seed).ints(20_000, 0, 500).forEach(n -> counts.merge(Integer.toString(n, 2 + seed % 30), 1, Integer::sum));
        return counts.values().stream().mapToLong(count -> count * count).sum();
    }

    static Object use(int kind, int size) throws Exception {
        return switch (kind) {
            case 0 -> fill(() -> ByteBuffer.allocateDirect(size)).size();
            case 1 -> fill(Deflater::new).size();
            case 2 -> crowd(size % 120);
            case 3 -> fill(() -> cache.put(cache.size(), new byte[size]) == null).size();
            case 4 -> cache = new HashMap<>();
            default -> compute(size);
        };
    }

    /** Fills RAM in every way, in a random order, for this long. */
    static void churn(long seconds) throws Exception {
        int before = capacity(), rounds = 0;
        Random random = new Random(1);
        for (long start = System.nanoTime(); System.nanoTime() - start < seconds * 1_000_000_000; rounds++) {
            try {
                sink = use(random.nextInt(8), 500 + random.nextInt(1 << 8 + random.nextInt(12)));
            } catch (OutOfMemoryError full) {
                // The cache may have all of RAM just now.
            }
        }
        cache = null;
        System.err.println(rounds + " rounds; the heap held " + before + " arrays before, and " + capacity() + " after");
        compare("churn", before);
    }

    static void persist(Callable<?> step) throws Exception {
        while (true) {
            try {
                sink = step.call();
                return;
            } catch (OutOfMemoryError full) {
                // The refusals end after a while.
            }
        }
    }

    static int descend(int depth) {
        return depth == 0 ? 0 : 1 + descend(depth - 1);
    }

    static void recover() throws Exception {
        // These two take the RAM for metadata and literals. An initialiser that was refused it would fail for good.
        persist(() -> new StringJoiner(""));
        persist(() -> new Main[1][1][1]);
        persist(() -> new byte[3 << 20]);
        persist(() -> {
            sink = new int[10];
            System.gc();
            return null;
        });
        persist(() -> crowd(1));
        persist(() -> ByteBuffer.allocateDirect(100));
        persist(() -> ByteBuffer.allocateDirect(1 << 20));
        persist(Deflater::new);
        persist(() -> descend(3000));
        System.out.println("recovered");
    }

    public static void main(String[] args) throws Exception {
        switch (args[0]) {
            case "share" -> share();
            case "deepen" -> deepen();
            case "churn" -> churn(Long.parseLong(args[1]));
            default -> recover();
        }
    }
}
