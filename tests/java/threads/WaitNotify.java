/** Hand-over through wait and notify, timeouts, interrupts, and the states that a thread shows meanwhile. */
public class WaitNotify {
    static final Object lock = new Object();
    static int slot;

    interface Blocking { void run() throws InterruptedException; }

    static Thread start(Blocking body) {
        Thread thread = new Thread(() -> {
            try {
                body.run();
            } catch (InterruptedException e) {
                System.out.println("interrupted, flag " + Thread.currentThread().isInterrupted());
            }
        });
        thread.start();
        return thread;
    }

    static void await(Thread thread, Thread.State state) throws InterruptedException {
        while (thread.getState() != state) {
            Thread.sleep(1);
        }
        System.out.println(state);
    }

    public static void main(String[] args) throws Exception {
        Thread producer = start(() -> {
            for (int item = 1; item <= 30; item++) {
                synchronized (lock) {
                    // Waiting gives up both levels.
                    synchronized (lock) {
                        while (slot != 0) lock.wait();
                    }
                    slot = item;
                    lock.notify();
                }
            }
        });
        int hash = 0;
        for (int i = 0; i < 30; i++) {
            synchronized (lock) {
                while (slot == 0) lock.wait();
                hash = hash * 31 + slot;
                slot = 0;
                lock.notifyAll();
            }
        }
        producer.join();
        System.out.println(hash);

        Thread waiter;
        synchronized (lock) {
            long before = System.nanoTime();
            lock.wait(30);
            System.out.println("waited " + (System.nanoTime() - before >= 29_000_000) + " " + Thread.holdsLock(lock));
            waiter = start(() -> { synchronized (lock) { while (true) lock.wait(); } });
            await(waiter, Thread.State.BLOCKED);
        }
        await(waiter, Thread.State.WAITING);
        System.gc();
        waiter.interrupt();
        waiter.join();

        Thread sleeper = start(() -> Thread.sleep(1_000_000));
        await(sleeper, Thread.State.TIMED_WAITING);
        sleeper.interrupt();
        sleeper.join();
        start(() -> { Thread.currentThread().interrupt(); Thread.sleep(1_000_000); }).join();
    }
}
