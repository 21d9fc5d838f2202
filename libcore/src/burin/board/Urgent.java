package burin.board;

/** The threads on which timers and listeners run. */
final class Urgent {
    private Urgent() {}

    static Thread start(String name, Runnable work) {
        Thread thread = new Thread(work, name);
        thread.setDaemon(true);
        thread.setPriority(Thread.MAX_PRIORITY);
        thread.start();
        return thread;
    }
}
