/** Puts every core to work once, so that all have started, then sleeps for good. */
public class Idle {
    public static void main(String[] args) throws InterruptedException {
        long end = System.nanoTime() + 100_000_000;
        Thread[] workers = new Thread[Runtime.getRuntime().availableProcessors()];
        for (int i = 0; i < workers.length; i++) {
            workers[i] = new Thread(() -> {
                while (System.nanoTime() < end) {
                    Thread.onSpinWait();
                }
            });
            workers[i].start();
        }
        for (Thread worker : workers) {
            worker.join();
        }
        System.out.println("asleep");
        Thread.sleep(Long.MAX_VALUE);
    }
}
