// cpus: 1 2 4
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;

/** Interrupts and permits arrive at any moment, traces catch a thread in any state, and the end waits for no daemon. */
public class Signals {
    static final int ROUNDS = 90;

    static volatile int moves;
    static volatile boolean isSpinning;

    static void interrupts() throws InterruptedException {
        AtomicInteger noticed = new AtomicInteger();
        Thread sleeper = new Thread(() -> {
            for (int round = 0; round < ROUNDS; round++) {
                try {
                    if (round % 3 == 0) {
                        Thread.sleep(Long.MAX_VALUE);
                    }
                    while (round % 3 == 1) {
                        synchronized (noticed) {
                            noticed.wait();
                        }
                    }
                    while (!Thread.interrupted()) {
                        LockSupport.park();
                    }
                    noticed.incrementAndGet();
                } catch (InterruptedException expected) {
                    noticed.incrementAndGet();
                }
            }
        });
        sleeper.start();
        for (int round = 0; round < ROUNDS; round++) {
            sleeper.interrupt();
            while (noticed.get() == round) {
                Thread.yield();
            }
        }
        sleeper.join();
        System.out.println(noticed + " interrupts");
    }

    static void play(int side, Thread[] players) {
        for (int round = 0; round < ROUNDS; round++) {
            while (moves % 2 != side) {
                LockSupport.park();
            }
            moves++;
            LockSupport.unpark(players[1 - side]);
        }
    }

    static void permits() throws InterruptedException {
        Thread[] players = {Thread.currentThread(), null};
        players[1] = new Thread(() -> play(1, players));
        players[1].start();
        play(0, players);
        players[1].join();
        System.out.println(moves + " moves");
    }

    static void spin() {
        isSpinning = true;
        while (isSpinning) {
            Thread.onSpinWait();
        }
    }

    static boolean isIn(Thread thread, String method) {
        for (StackTraceElement frame : thread.getStackTrace()) {
            if (frame.getMethodName().equals(method)) {
                return true;
            }
        }
        return false;
    }

    /** Two threads trace each other, and one that never blocks. */
    static void traces() throws InterruptedException {
        Thread main = Thread.currentThread();
        Thread spinner = new Thread(Signals::spin);
        spinner.start();
        while (!isSpinning) {
            Thread.yield();
        }
        AtomicInteger found = new AtomicInteger();
        Thread tracer = new Thread(() -> {
            for (int round = 0; round < 5; round++) {
                found.addAndGet(isIn(main, "traces") && isIn(spinner, "spin") ? 1 : 0);
            }
        });
        tracer.start();
        for (int round = 0; round < 5; round++) {
            found.addAndGet(!isIn(tracer, "traces") && isIn(spinner, "spin") ? 1 : 0);
        }
        tracer.join();
        isSpinning = false;
        spinner.join();
        System.out.println(found + " traces, then " + spinner.getStackTrace().length + " frames");
    }

    static void uncaught() throws InterruptedException {
        AtomicInteger sum = new AtomicInteger();
        Thread[] threads = new Thread[6];
        for (int i = 0; i < threads.length; i++) {
            String message = Integer.toString(i);
            threads[i] = new Thread(() -> {
                throw new IllegalStateException(message);
            });
            threads[i].setUncaughtExceptionHandler((thread, e) -> sum.addAndGet(Integer.parseInt(e.getMessage())));
            threads[i].start();
        }
        for (Thread thread : threads) {
            thread.join();
        }
        System.out.println("uncaught " + sum);
    }

    static void leaveThreadsBehind() {
        Thread main = Thread.currentThread();
        Thread daemon = new Thread(() -> {
            while (true) {
                LockSupport.parkNanos(new int[10], 1_000_000);
            }
        });
        daemon.setDaemon(true);
        daemon.start();
        new Thread(() -> {
            try {
                main.join();
            } catch (InterruptedException unexpected) {
                throw new AssertionError(unexpected);
            }
            System.out.println("after main");
        }).start();
        AtomicInteger hooks = new AtomicInteger();
        for (int i = 0; i < 3; i++) {
            Runtime.getRuntime().addShutdownHook(new Thread(() -> {
                if (hooks.incrementAndGet() == 3) {
                    System.out.println("hooks done, daemon alive: " + daemon.isAlive());
                }
            }));
        }
    }

    public static void main(String[] args) throws Exception {
        interrupts();
        permits();
        traces();
        uncaught();
        leaveThreadsBehind();
    }
}
