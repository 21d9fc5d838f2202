// cpus: 1 2 4
import java.util.function.IntConsumer;

/** Plain fields stay exact under locks that are contended, re-entered, hashed, inflated and moved. */
public class ContendedLocks {
    static class Account {
        long balance = 1000;
        int visits;
        int hash;
    }

    static int entries;
    static int changedHashes;

    static synchronized void enter(int depth) {
        entries++;
        if (depth > 0) {
            enter(depth - 1);
        }
    }

    static synchronized void checkHash(Account account) {
        int hash = System.identityHashCode(account);
        changedHashes += account.hash != 0 && account.hash != hash ? 1 : 0;
        account.hash = hash;
    }

    public static void main(String[] args) throws Exception {
        Account[] accounts = new Account[12];
        for (int i = 0; i < accounts.length; i++) {
            accounts[i] = new Account();
        }
        together(4, me -> {
            for (int step = 0; step < 1500; step++) {
                int low = (step * 7 + me) % (accounts.length - 1);
                Account from = accounts[low];
                Account to = accounts[low + 1 + step % (accounts.length - 1 - low)];
                synchronized (from) {
                    long before = from.balance;
                    synchronized (to) {
                        if (step % 128 == 0) {
                            Thread.yield();
                        }
                        to.balance += me + 1;
                        to.visits++;
                    }
                    if (me == 0 && step % 500 == 250) {
                        System.gc();
                    }
                    from.balance = before - me - 1;
                }
                if (step % 100 == 0) {
                    checkHash(accounts[step / 100 % 6]);
                    enter(3);
                }
            }
        });
        for (Account account : accounts) {
            System.out.println(account.balance + " " + account.visits + " " + Thread.holdsLock(account));
        }
        System.out.println(entries + " entries, " + changedHashes + " changed hashes");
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
