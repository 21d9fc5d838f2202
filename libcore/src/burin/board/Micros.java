package burin.board;

import java.util.Objects;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.LockSupport;

/** Time in microseconds: a clock, short delays, and periodic work. A garbage collection can make either late. */
public final class Micros {
    /** The end of a delay is spun, since waking a thread takes about this long. */
    private static final long SPIN = 100;

    private Micros() {}

    /** {@return the microseconds since the board started} */
    public static long now() {
        return System.nanoTime() / 1000;
    }

    /**
     * Waits, as exactly as it can and never for less. An interrupt does not end the wait, and stays pending.
     *
     * @param micros how long
     */
    public static void delay(long micros) {
        long start = System.nanoTime();
        long nanos = TimeUnit.MICROSECONDS.toNanos(Math.max(micros, 0));
        boolean wasInterrupted = false;
        while (!waitFor(start, nanos)) {
            wasInterrupted |= Thread.interrupted();
        }
        if (wasInterrupted) {
            Thread.currentThread().interrupt();
        }
    }

    /** Returns true once {@code nanos} have passed since {@code start}, or false if the thread is interrupted. */
    private static boolean waitFor(long start, long nanos) {
        for (long left; (left = nanos - (System.nanoTime() - start)) > 0; ) {
            if (Thread.currentThread().isInterrupted()) {
                return false;
            } else if (left > 1000 * SPIN) {
                LockSupport.parkNanos(left - 1000 * SPIN);
            }
        }
        return true;
    }

    /**
     * Runs a task at a fixed rate, on a daemon thread of the highest priority. The times do not drift. If a run takes
     * longer than a period, the runs that it covers are left out. An exception from the task ends them.
     *
     * @param period the microseconds between the starts of two runs, and before the first
     * @param task what to run
     * @return what stops it
     */
    public static Subscription every(long period, Runnable task) {
        Objects.requireNonNull(task);
        if (period <= 0) {
            throw new IllegalArgumentException("the period must be above zero, and is " + period);
        }
        long start = System.nanoTime();
        long nanos = TimeUnit.MICROSECONDS.toNanos(period);
        AtomicBoolean isClosed = new AtomicBoolean();
        Thread thread = Urgent.start("Timer", () -> {
            while (!isClosed.get()) {
                if (waitFor(start, ((System.nanoTime() - start) / nanos + 1) * nanos) && !isClosed.get()) {
                    task.run();
                }
                Thread.interrupted();
            }
        });
        return () -> {
            isClosed.set(true);
            thread.interrupt();
        };
    }
}
