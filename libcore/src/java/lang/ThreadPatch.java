package java.lang;

import burin.patch.Patch;
import burin.patch.Replace;
import burin.patch.Shadow;
import burin.vm.Daemons;
import java.util.Arrays;

/** The parts of a thread's life that HotSpot handles in C++. */
@Patch("java.lang.Thread")
public final class ThreadPatch {
    /** JVMTI's value of {@code threadStatus} for a thread that has ended. */
    private static final int TERMINATED = 2;

    @Shadow private volatile String name;
    
    /** The runtime's number for the thread while it is alive, else zero. */
    @Shadow private volatile long eetop;
    @Shadow private volatile int threadStatus;

    /** The main thread, which has no parent to inherit from. */
    @Shadow
    public ThreadPatch(ThreadGroup mainGroup) {}

    /** {@code thread}, with the members of this patch in view. */
    public static ThreadPatch of(Thread thread) {
        return (ThreadPatch) (Object) thread;
    }

    @Shadow
    public static native Thread[] getThreads();

    @Shadow
    private native void dispatchUncaughtException(Throwable uncaught);

    @Shadow
    private native void exit();

    /** Makes this object stand for the calling thread. */
    public native void adopt();

    private native void spawn(long stackBytes);

    native Object backtrace();

    void launch(long stackBytes) {
        if (!Daemons.defer((Thread) (Object) this)) {
            spawn(stackBytes);
        }
    }

    /** Ends the calling thread, which this object stands for, as far as Java can tell. */
    public void end(Throwable uncaught) {
        try {
            if (uncaught != null) {
                report(uncaught);
            }
            exit();
        } catch (Throwable ignored) {
            // There is nobody left to tell, and whoever joins this thread must still be woken.
        }
        markEnded();
    }

    /** Makes this object stand for no thread. */
    public synchronized void markEnded() {
        threadStatus = TERMINATED;
        eetop = 0;
        notifyAll();
    }

    private void report(Throwable uncaught) {
        try {
            dispatchUncaughtException(uncaught);
        } catch (Throwable second) {
            System.err.print("\nException: " + second.getClass().getName()
                    + " thrown from the UncaughtExceptionHandler in thread \"" + name + "\"\n");
        }
    }

    /** Returns once every other thread is a daemon. */
    public static void joinAllButDaemons() {
        // A thread may start another just before it ends, so only a list with none of them in it is proof.
        for (boolean found = true; found; ) {
            found = false;
            for (Thread thread : getThreads()) {
                if (!thread.isDaemon() && thread != Thread.currentThread()) {
                    found = true;
                    try {
                        thread.join();
                        Thread.yield();
                    } catch (InterruptedException ignored) {
                        // The next round waits for it again.
                    }
                }
            }
        }
    }

    @Replace
    private static StackTraceElement[][] dumpThreads(Thread[] threads) {
        StackTraceElement[][] traces = new StackTraceElement[threads.length][];
        for (int i = 0; i < threads.length; i++) {
            StackTraceElement[] trace = StackTraceElementPatch.allIn(of(threads[i]).backtrace());
            if (threads[i] == Thread.currentThread()) {
                // Its top frame is the native that was just called.
                trace = Arrays.copyOfRange(trace, 1, trace.length);
            }
            traces[i] = threads[i].isAlive() ? trace : null;
        }
        return traces;
    }
}
