package burin.vm;

import java.util.Arrays;
import java.util.concurrent.TimeUnit;
import jdk.internal.access.SharedSecrets;
import jdk.internal.ref.CleanerFactory;

/**
 * The library's own threads: the reference handler, the finaliser and the common cleaner.
 *
 * <p>The JDK starts them from static initialisers, which run offline, where no thread can start. So they are listed
 * here instead, and the runtime starts them after the first collection that leaves them something to do.
 */
public final class Daemons {
    /** How long {@link #awaitFinalizer} waits for a {@code finalize} method that keeps running. */
    private static final int PATIENCE_MILLIS = 1000;
    /** How many batches {@link #awaitEnqueued} waits for: the one in hand, then the caller's. */
    private static final int BATCHES = 2;

    /** Read by the runtime. */
    private static Thread[] threads;
    private static boolean isComplete;

    private Daemons() {}

    static void prepare() throws ClassNotFoundException {
        Class.forName("java.lang.ref.Finalizer", true, null);
        CleanerFactory.cleaner();
        isComplete = true;
    }

    /** Takes over starting {@code thread}, and returns true, if the library is still being prepared. */
    public static boolean defer(Thread thread) {
        if (isComplete || !thread.isDaemon()) {
            return false;
        }
        threads = threads == null ? new Thread[1] : Arrays.copyOf(threads, threads.length + 1);
        threads[threads.length - 1] = thread;
        return true;
    }

    private static Thread named(String name) {
        for (Thread thread : threads) {
            if (thread.getName().equals(name)) {
                return thread;
            }
        }
        return null;
    }

    /** Waits until the references that the last collection cleared are on their queues. */
    public static void awaitEnqueued() {
        Thread handler = named("Reference Handler");
        if (handler == null || !handler.isAlive() || handler == Thread.currentThread()) {
            return;
        }
        try {
            int batches = 0;
            while (batches < BATCHES && SharedSecrets.getJavaLangRefAccess().waitForReferenceProcessing()) {
                batches++;
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    /** Gives the finaliser the time to finish with the object that it has in hand. */
    public static void awaitFinalizer() {
        Thread finalizer = named("Finalizer");
        if (finalizer == null || finalizer == Thread.currentThread()) {
            return;
        }
        long deadline = System.nanoTime() + TimeUnit.MILLISECONDS.toNanos(PATIENCE_MILLIS);
        while (finalizer.getState() == Thread.State.RUNNABLE && System.nanoTime() - deadline < 0) {
            Thread.yield();
        }
    }
}
