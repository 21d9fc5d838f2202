// cpus: 1 2 4
import java.util.concurrent.CyclicBarrier;

/** An object's lock excludes other threads, and its hash stays the same, in whichever order it comes by the two. */
public class HashedMonitors {
    static final int THREADS = 3;
    static final int ROUNDS = 600;

    static final class Account {
        int balance;
        int hash;
        int changedHashes;

        synchronized void deposit(boolean hashes, boolean yields) {
            int old = balance;
            if (hashes) {
                changedHashes += hash != 0 && hash != hashCode() ? 1 : 0;
                hash = hashCode();
            }
            if (yields) {
                Thread.yield();
            }
            set(old + 1);
        }

        synchronized void set(int value) {
            balance = value;
        }
    }

    /** Has the threads contend for one account, whose hash they take under its lock from round {@code firstHash}. */
    static void contend(String label, Account account, int firstHash) throws InterruptedException {
        CyclicBarrier start = new CyclicBarrier(THREADS);
        Thread[] threads = new Thread[THREADS];
        for (int t = 0; t < THREADS; t++) {
            threads[t] = new Thread(() -> {
                try {
                    start.await();
                } catch (Exception e) {
                    throw new AssertionError(e);
                }
                for (int round = 0; round < ROUNDS; round++) {
                    account.deposit(round >= firstHash, round % 50 == 25);
                }
            });
            threads[t].start();
        }
        for (Thread thread : threads) {
            thread.join();
        }
        System.out.println(label + ": balance " + account.balance + ", changed hashes " + account.changedHashes);
    }

    static int depth(Object lock, int levels, int hash) {
        synchronized (lock) {
            int below = levels == 0 ? 0 : depth(lock, levels - 1, hash);
            return below + (Thread.holdsLock(lock) && lock.hashCode() == hash ? 1 : 0);
        }
    }

    public static void main(String[] args) throws InterruptedException {
        Account account = new Account();
        account.hash = account.hashCode();
        contend("hashed before", account, 0);
        contend("hashed when first locked", new Account(), 0);
        contend("hashed once contended", new Account(), ROUNDS / 2);
        contend("never hashed", new Account(), ROUNDS);
        System.gc();
        contend("after a collection", account, 0);

        System.out.println("levels held " + depth(account, 100, account.hash) + " " + Thread.holdsLock(account));
        try {
            account.notify();
        } catch (IllegalMonitorStateException e) {
            System.out.println("not the owner afterwards");
        }
    }
}
