// cpus: 1 2 4
import java.util.concurrent.CountDownLatch;

/** A thousand threads are alive at once, and a collection moves what each of their stacks holds. */
public class ThousandThreads {
    static final int COUNT = 1000;

    public static void main(String[] args) throws Exception {
        CountDownLatch arrived = new CountDownLatch(COUNT);
        CountDownLatch gate = new CountDownLatch(1);
        long[] sum = {0};
        Thread[] threads = new Thread[COUNT];
        for (int i = 0; i < COUNT; i++) {
            int index = i;
            threads[i] = new Thread(() -> {
                int[] own = {index};
                arrived.countDown();
                try {
                    gate.await();
                } catch (InterruptedException unexpected) {
                    throw new AssertionError(unexpected);
                }
                synchronized (sum) {
                    sum[0] += own[0];
                }
            }, "member");
            threads[i].start();
        }
        arrived.await();
        System.gc();
        int alive = 0;
        for (Thread thread : threads) {
            alive += thread.isAlive() ? 1 : 0;
        }
        gate.countDown();
        for (Thread thread : threads) {
            thread.join();
        }
        System.out.println(alive + " alive, sum " + sum[0]);
    }
}
