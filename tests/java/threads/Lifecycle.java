/** Threads start once, keep their own locals and handlers, and the program ends with its last non-daemon thread. */
public class Lifecycle {
    static final ThreadLocal<String> local = ThreadLocal.withInitial(() -> "initial");

    public static void main(String[] args) throws Exception {
        Thread main = Thread.currentThread();
        local.set("main's");
        Thread worker = new Thread(() -> {
            System.out.println(Thread.currentThread().getName() + " " + local.get());
            throw new IllegalStateException("ends only this thread");
        });
        worker.setUncaughtExceptionHandler((thread, e) -> System.out.println(thread.getName() + " " + e));
        System.out.println(main.getName() + " " + worker.getState() + " " + worker.isAlive());
        worker.start();
        worker.join();
        System.out.println(local.get() + " " + worker.getState() + " " + worker.isAlive());
        try {
            worker.start();
        } catch (IllegalThreadStateException e) {
            System.out.println("starts only once");
        }

        Thread daemon = new Thread(() -> { while (true) {} });
        daemon.setDaemon(true);
        daemon.start();
        Runtime.getRuntime().addShutdownHook(new Thread(() -> System.out.println("hook")));
        new Thread(() -> {
            try {
                main.join();
            } catch (InterruptedException e) {
                throw new AssertionError(e);
            }
            System.out.println("outlived main");
        }).start();
    }
}
