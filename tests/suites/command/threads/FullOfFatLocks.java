import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.locks.LockSupport;

/** Holds thousands of inflated locks while the stacks of other threads fill the machine. */
public class FullOfFatLocks {
    static volatile boolean done;

    static void hold(Object[] locks, int next) {
        if (next < locks.length) {
            synchronized (locks[next]) {
                hold(locks, next + 1);
            }
        }
    }

    public static void main(String[] args) throws InterruptedException {
        Object[] locks = new Object[20_000];
        java.util.Arrays.setAll(locks, index -> new Object());
        // This grows the stack with thin locks. Once the objects have hashes, each needs a fat lock.
        hold(locks, 0);
        for (Object lock : locks) {
            lock.hashCode();
        }
        List<Thread> threads = new ArrayList<>(5000);
        try {
            while (true) {
                threads.add(new Thread(() -> {
                    while (!done) {
                        LockSupport.park();
                    }
                }));
                threads.get(threads.size() - 1).start();
            }
        } catch (OutOfMemoryError full) {
            String outcome = "all held";
            try {
                hold(locks, 0);
            } catch (OutOfMemoryError e) {
                outcome = "out of memory";
            }
            done = true;
            for (Thread thread : threads) {
                LockSupport.unpark(thread);
                thread.join();
            }
            hold(locks, 0);
            System.out.println(outcome + ", then all held");
        }
    }
}
