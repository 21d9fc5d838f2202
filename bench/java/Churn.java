/** For as many seconds as its argument says, has short-lived threads replace parts of a live set of a fixed size. */
public class Churn {
    static final int THREADS = 8;
    static final int SLOTS_EACH = 2500;

    static final Object[] live = new Object[THREADS * SLOTS_EACH];
    static final ThreadLocal<byte[]> scratch = new ThreadLocal<>();

    static void replace(int first) {
        scratch.set(new byte[100_000]);
        for (int slot = first; slot < first + SLOTS_EACH; slot++) {
            Object fresh = new Object[] {new int[slot % 100], Integer.toString(slot)};
            if (slot % 50 == 0) {
                // A lock and a hash together take a fat lock.
                synchronized (fresh) {
                    fresh.hashCode();
                }
            }
            live[slot] = fresh;
        }
    }

    public static void main(String[] args) throws InterruptedException {
        long end = System.nanoTime() + (long) (Double.parseDouble(args[0]) * 1e9);
        long started = 0;
        do {
            Thread[] threads = new Thread[THREADS];
            for (int i = 0; i < THREADS; i++, started++) {
                int first = i * SLOTS_EACH;
                threads[i] = new Thread(() -> replace(first));
                threads[i].start();
            }
            for (Thread thread : threads) {
                thread.join();
            }
        } while (System.nanoTime() < end);
        // A joined thread is still on its way out.
        Thread.sleep(100);
        System.gc();
        Runtime runtime = Runtime.getRuntime();
        System.out.println("threads=" + started + " live_bytes=" + (runtime.totalMemory() - runtime.freeMemory()));
    }
}
