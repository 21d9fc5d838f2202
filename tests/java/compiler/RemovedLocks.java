/** A lock that the compiler leaves out, or joins to the next, is held exactly when the source says. */
public class RemovedLocks {
    static final int ROUNDS = 300;
    /** From this round on, the methods do what their profiles have never seen. */
    static final int LATE = ROUNDS - 20;

    static final class Counter {
        int count;

        synchronized int add(int n) { return count += n; }
        synchronized int addTwice(int n) { return add(n) + add(n); }
        synchronized int divide(int n) { return count /= n; }
        synchronized int visit(Visitor visitor) { return visitor.visit(this) + add(1); }
    }

    interface Visitor {
        int visit(Counter counter);
    }

    interface Round {
        int run(int n) throws InterruptedException;
    }

    static final Counter SHARED = new Counter();
    static Counter escaped = SHARED;

    static int held(Object object) {
        return Thread.holdsLock(object) ? 1 : 0;
    }

    static Visitor visitor(int n) {
        return n < LATE ? counter -> counter.count : counter -> 1000 * held(escaped = counter);
    }

    static int local(int n) {
        Counter counter = new Counter();
        synchronized (counter) {
            return counter.addTwice(n) + counter.visit(visitor(n));
        }
    }

    static int nested(int n) {
        int result;
        synchronized (SHARED) {
            result = SHARED.addTwice(n) + SHARED.visit(visitor(n)) + held(SHARED);
        }
        return result * 2 + held(SHARED);
    }

    static int adjacent(int n) {
        Counter counter = SHARED;
        int result = counter.add(1) + counter.add(n);
        if (n >= LATE) {
            result += 1000 * held(counter);
        }
        return result + counter.add(2);
    }

    static int throwing(int n) {
        Counter counter = n % 2 == 0 ? SHARED : new Counter();
        try {
            counter.add(n);
            synchronized (counter) {
                return counter.add(1) + counter.divide(n < LATE ? 2 : 0);
            }
        } catch (ArithmeticException e) {
            return counter.count * 2 + held(counter);
        }
    }

    static int caughtInside(int n) {
        Counter counter = new Counter();
        synchronized (counter) {
            try {
                return counter.add(n) + counter.divide(n < LATE ? 2 : 0);
            } catch (ArithmeticException e) {
                escaped = counter;
                return -held(counter);
            }
        }
    }

    static int merged(int n) {
        Counter counter = new Counter();
        for (int i = 0; i < 3; i++) {
            synchronized (counter) {
                Counter old = counter;
                counter = new Counter();
                counter.count = old.add(i + n) + (n < LATE ? 0 : 100 * held(old) + 1000 * held(counter));
            }
        }
        return counter.count;
    }

    /** The other thread can only get in if waiting gives up both levels of the lock. */
    static int waiting(int n) throws InterruptedException {
        Counter counter = new Counter();
        synchronized (counter) {
            synchronized (counter) {
                if (n >= ROUNDS - 2) {
                    new Thread(() -> counter.visit(it -> {
                        it.notifyAll();
                        return 0;
                    })).start();
                    while (counter.count == 0) {
                        counter.wait();
                    }
                }
            }
            return counter.count + 10 * held(counter);
        }
    }

    static int notifyingUnlocked(int n) {
        Counter counter = new Counter();
        counter.add(n);
        try {
            if (n >= LATE) {
                counter.notify();
            }
        } catch (IllegalMonitorStateException e) {
            return -1;
        }
        return counter.add(n);
    }

    static void check(String label, Round round) throws InterruptedException {
        long hash = 0;
        int leftLocked = 0;
        for (int n = 0; n < ROUNDS; n++) {
            hash = hash * 1000003 + round.run(n);
            leftLocked += held(SHARED) + held(escaped);
        }
        System.out.println(label + " " + hash + ", left locked " + leftLocked);
    }

    public static void main(String[] args) throws InterruptedException {
        check("local", RemovedLocks::local);
        check("nested", RemovedLocks::nested);
        check("adjacent", RemovedLocks::adjacent);
        check("throwing", RemovedLocks::throwing);
        check("caught inside", RemovedLocks::caughtInside);
        check("merged", RemovedLocks::merged);
        check("waiting", RemovedLocks::waiting);
        check("notifying unlocked", RemovedLocks::notifyingUnlocked);
    }
}
