// release: 21
// keep:
import java.time.Duration;
import java.util.*;
import java.util.concurrent.*;
import java.util.concurrent.locks.LockSupport;

/** Virtual threads, through all that a program can tell of them without a scheduler's internals. */
public class VirtualThreads {
    static final InheritableThreadLocal<String> INHERITED = new InheritableThreadLocal<>();

    public static void main(String[] args) throws Exception {
        INHERITED.set("from main");
        CountDownLatch go = new CountDownLatch(1);
        Thread thread = Thread.ofVirtual().name("worker-", 7).unstarted(() -> {
            Thread self = Thread.currentThread();
            System.out.println(self.getName() + " " + self.isVirtual() + " " + self.isDaemon() + " " + self.getPriority()
                    + " " + self.getThreadGroup().getName() + " " + INHERITED.get());
            go.countDown();
            while (!Thread.interrupted()) {
                LockSupport.park();
            }
        });
        System.out.println(thread.getState() + " " + Thread.currentThread().isVirtual());
        thread.start();
        go.await();
        while (thread.getState() != Thread.State.WAITING) {
            Thread.sleep(Duration.ofNanos(500_000));
        }
        System.out.println(Arrays.stream(thread.getStackTrace()).anyMatch(frame -> frame.getMethodName().equals("park")));
        System.out.println(Thread.getAllStackTraces().containsKey(thread));
        thread.interrupt();
        System.out.println(thread.join(Duration.ofMinutes(1)) + " " + thread.getState() + " " + thread.getThreadGroup());
        try {
            thread.start();
        } catch (IllegalThreadStateException e) {
            System.out.println("started once");
        }

        List<Future<Integer>> results = new ArrayList<>();
        try (ExecutorService pool = Executors.newVirtualThreadPerTaskExecutor()) {
            for (int i = 0; i < 50; i++) {
                int number = i;
                results.add(pool.submit(() -> {
                    Thread.sleep(1);
                    return 100 / number;
                }));
            }
        }
        System.out.println(results.get(0).exceptionNow().getClass() + " "
                + results.stream().skip(1).mapToInt(Future::resultNow).sum());
        Thread failing = Thread.ofVirtual().uncaughtExceptionHandler((t, e) -> System.out.println("caught " + e)).start(() -> {
            throw new IllegalStateException("inside");
        });
        failing.join();
        System.out.println(failing.threadId() > thread.threadId());
    }
}
