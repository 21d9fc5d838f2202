// burin: --leave-as-dex Dex
/** Locks nest deeply, survive hashing and moving, exclude other threads, and are released by exceptions. */
public class ObjectLocks {
    int count;

    static boolean nest(Object lock, int depth) {
        synchronized (lock) {
            if (depth == 0) {
                lock.hashCode();
                System.gc();
                return true;
            }
            return nest(lock, depth - 1) && Thread.holdsLock(lock);
        }
    }

    synchronized void fail() {
        DexLocks.fail(this);
    }

    synchronized void add(int round) {
        int seen = count;
        if (round % 50 == 0) {
            Thread.yield();
        }
        count = seen + 1;
    }

    public static void main(String[] args) throws Exception {
        Object lock = new Object();
        System.out.println(nest(lock, 300) + " " + Thread.holdsLock(lock));
        System.out.println(nest("an object of the image", 2) + " " + nest(String.class, 2));
        ObjectLocks shared = new ObjectLocks();
        try {
            shared.fail();
        } catch (IllegalStateException e) {
            System.out.println(e.getMessage() + " " + Thread.holdsLock(shared) + " "
                    + Thread.holdsLock(DexLocks.class));
        }
        try {
            lock.notify();
        } catch (IllegalMonitorStateException e) {
            System.out.println("notify needs the lock");
        }
        try {
            shared.wait(1);
        } catch (IllegalMonitorStateException e) {
            System.out.println("wait needs the lock");
        }
        Thread[] threads = new Thread[4];
        for (int i = 0; i < threads.length; i++) {
            boolean interpreted = i % 2 == 0;
            threads[i] = new Thread(() -> {
                for (int round = 0; round < 500; round++) {
                    if (interpreted) {
                        DexLocks.add(shared, round);
                    } else {
                        shared.add(round);
                    }
                }
            });
            threads[i].start();
        }
        System.gc();
        for (Thread thread : threads) {
            thread.join();
        }
        System.out.println(shared.count);
    }
}

class DexLocks {
    static synchronized void fail(Object held) {
        throw new IllegalStateException(Thread.holdsLock(held) + " " + Thread.holdsLock(DexLocks.class));
    }

    static void add(ObjectLocks shared, int round) {
        synchronized (shared) {
            shared.add(round);
        }
    }
}
