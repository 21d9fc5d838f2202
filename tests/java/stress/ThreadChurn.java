// cpus: 1 2 4
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.IntConsumer;

/** Threads start threads and end, while collections and stack traces catch them at every stage. */
public class ThreadChurn {
    static final AtomicLong total = new AtomicLong();
    static final InheritableThreadLocal<Integer> family = new InheritableThreadLocal<>();

    public static void main(String[] args) throws Exception {
        together(3, me -> {
            family.set(me + 1);
            for (int round = 0; round < 30; round++) {
                int[] result = {round};
                Thread child = new Thread(() -> {
                    synchronized (result) {
                        result[0] *= family.get();
                    }
                });
                child.setPriority(1 + round % 10);
                child.start();
                child.getStackTrace();
                child.interrupt();
                if (me == 0 && round % 10 == 0) {
                    System.gc();
                }
                try {
                    child.join();
                } catch (InterruptedException strayInterrupt) {
                    throw new AssertionError(strayInterrupt);
                }
                total.addAndGet(child.getState() == Thread.State.TERMINATED ? result[0] : -1000);
            }
        });
        System.out.println(total);
    }

    /** Runs {@code work} on {@code count} threads at once, and waits for them. */
    static void together(int count, IntConsumer work) throws InterruptedException {
        Thread[] threads = new Thread[count];
        for (int i = 0; i < count; i++) {
            int index = i;
            threads[i] = new Thread(() -> work.accept(index));
            threads[i].start();
        }
        for (Thread thread : threads) {
            thread.join();
        }
    }
}
