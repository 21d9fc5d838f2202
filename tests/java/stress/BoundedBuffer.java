// cpus: 1 2 4
import java.util.function.IntConsumer;

/** No notification is lost, whether it is for one waiter or all, and though waits time out and are interrupted. */
public class BoundedBuffer {
    static final int ITEMS = 200;

    final Integer[] slots = new Integer[2];
    int count;

    /** Some waits are very short, and so race the notification. */
    void await(int round) {
        try {
            wait(round % 5 == 0 ? 1 : 0);
        } catch (InterruptedException expected) {
            // The caller tests its condition again.
        }
    }

    synchronized void put(int value) {
        while (count == slots.length) {
            await(value);
        }
        slots[count++] = value;
        notifyAll();
    }

    synchronized int take(int round) {
        synchronized (this) {
            while (count == 0) {
                await(round);
            }
        }
        notifyAll();
        return slots[--count];
    }

    static void produceAndConsume() throws InterruptedException {
        BoundedBuffer buffer = new BoundedBuffer();
        long[] sums = new long[2];
        together(4, me -> {
            for (int round = 0; round < ITEMS; round++) {
                if (round % 37 == 0) {
                    Thread.currentThread().interrupt();
                }
                if (me < sums.length) {
                    sums[me] += buffer.take(round);
                } else {
                    buffer.put(me * 1000 + round);
                }
            }
        });
        System.out.println("sum " + (sums[0] + sums[1]) + ", left " + buffer.count);
    }

    /** With a single notify for each move, losing one would hang. */
    static void alternate() throws InterruptedException {
        BoundedBuffer table = new BoundedBuffer();
        together(2, me -> {
            for (int round = 0; round < ITEMS; round++) {
                synchronized (table) {
                    while (table.count % 2 != me) {
                        table.await(1);
                    }
                    table.count++;
                    table.notify();
                }
            }
        });
        System.out.println("moves " + table.count);
    }

    public static void main(String[] args) throws Exception {
        produceAndConsume();
        alternate();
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
