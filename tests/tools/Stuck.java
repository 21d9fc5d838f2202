import java.util.concurrent.locks.ReentrantLock;

/** Leaves threads waiting to lock an object, in its wait(), and for a lock of the library, and then reads a line. */
public class Stuck {
    static class Door {}

    static void start(String name, Thread.State state, Runnable body) {
        Thread thread = new Thread(body, name);
        thread.setDaemon(true);
        thread.start();
        while (thread.getState() != state) Thread.yield();
    }

    static void ready() {
        System.out.println("ready");
    }

    public static void main(String[] args) throws Exception {
        Door door = new Door();
        ReentrantLock lock = new ReentrantLock();
        lock.lock();
        start("waiter", Thread.State.WAITING, () -> {
            synchronized (door) {
                try {
                    door.wait();
                } catch (InterruptedException e) {
                    throw new AssertionError(e);
                }
            }
        });
        start("parker", Thread.State.WAITING, lock::lock);
        synchronized (door) {
            start("knocker", Thread.State.BLOCKED, () -> {
                synchronized (door) {
                    door.notify();
                }
            });
            ready();
            System.out.println(new java.io.BufferedReader(new java.io.InputStreamReader(System.in)).readLine());
        }
    }
}
