// cpus: 1 2 4
import java.util.List;
import java.util.TreeMap;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.LinkedTransferQueue;
import java.util.concurrent.Phaser;
import java.util.concurrent.Semaphore;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.atomic.LongAdder;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import java.util.concurrent.locks.StampedLock;
import java.util.function.IntConsumer;

/** The locks and collections of java.util.concurrent, which rest on atomics and on park. */
public class LocksAndQueues {
    static final int ROUNDS = 60;

    static void locks() throws InterruptedException {
        List<Lock> locks = List.of(new ReentrantLock(), new ReentrantLock(true),
                new ReentrantReadWriteLock().writeLock(), new StampedLock().asWriteLock());
        int[] counts = new int[locks.size() + 1];
        Semaphore permit = new Semaphore(1);
        Phaser phaser = new Phaser(4);
        ConcurrentHashMap<Integer, Integer> tally = new ConcurrentHashMap<>(2);
        ConcurrentLinkedQueue<Integer> log = new ConcurrentLinkedQueue<>();
        together(4, me -> {
            for (int round = 0; round < ROUNDS; round++) {
                if (round % 10 == 0) {
                    phaser.arriveAndAwaitAdvance();
                }
                for (int i = 0; i < locks.size(); i++) {
                    locks.get(i).lock();
                    int before = counts[i];
                    if (round % 20 == me) {
                        Thread.yield();
                    }
                    counts[i] = before + 1;
                    locks.get(i).unlock();
                }
                permit.acquireUninterruptibly();
                counts[locks.size()]++;
                permit.release();
                tally.merge(round % 20, me, Integer::sum);
                log.add(round);
            }
        });
        for (int count : counts) {
            System.out.print(count + " ");
        }
        System.out.println(phaser.getPhase() + " " + log.size() + " " + new TreeMap<>(tally));
    }

    static void pass(BlockingQueue<Integer> queue) throws InterruptedException {
        LongAdder sum = new LongAdder();
        together(4, me -> {
            try {
                for (int round = 0; round < ROUNDS; round++) {
                    if (me % 2 == 0) {
                        queue.put(me * 100 + round);
                    } else {
                        sum.add(queue.take());
                    }
                }
            } catch (InterruptedException unexpected) {
                throw new AssertionError(unexpected);
            }
        });
        System.out.println(sum + " " + queue.isEmpty());
    }

    public static void main(String[] args) throws Exception {
        locks();
        pass(new ArrayBlockingQueue<>(2));
        pass(new LinkedBlockingQueue<>(2));
        pass(new SynchronousQueue<>());
        pass(new LinkedTransferQueue<>());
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
