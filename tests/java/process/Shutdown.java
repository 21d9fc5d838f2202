import java.lang.ref.Cleaner;
import java.util.concurrent.CountDownLatch;

/** The library's daemons start on demand; the program ends with its last other thread, and then runs its hooks. */
public class Shutdown {
    static final CountDownLatch CLEANED = new CountDownLatch(2);

    @Override
    @SuppressWarnings("deprecation")
    protected void finalize() {
        System.out.println(Thread.currentThread().getName());
        CLEANED.countDown();
    }

    static void abandon() {
        Cleaner.create().register(new Shutdown(), CLEANED::countDown);
    }

    public static void main(String[] args) throws Exception {
        abandon();
        while (!CLEANED.await(10, java.util.concurrent.TimeUnit.MILLISECONDS)) {
            System.gc();
        }
        Thread main = Thread.currentThread();
        Runtime.getRuntime().addShutdownHook(new Thread(() -> System.out.println("hook")));
        Thread daemon = new Thread(() -> {
            while (true) {
                java.util.concurrent.locks.LockSupport.park();
            }
        });
        daemon.setDaemon(true);
        daemon.start();
        new Thread(() -> {
            try {
                main.join();
            } catch (InterruptedException e) {
                throw new AssertionError(e);
            }
            System.out.println(main.getState() + " " + main.getThreadGroup());
            new Thread(() -> System.out.println("grandchild")).start();
        }).start();
    }
}
