package java.lang;

import burin.patch.Only;
import burin.patch.Patch;
import burin.patch.Replace;
import burin.patch.Shadow;
import jdk.internal.misc.VM;

/**
 * See {@link ThreadPatch}. These JDKs keep a platform thread's state in a second object, so the thread gets back the
 * fields that the runtime reads. There are no continuations, and the JDK then gives each virtual thread a thread.
 */
@Only({21, 25})
@Patch("java.lang.Thread")
final class ThreadPatch21 {
    /** What {@code FieldHolder.threadStatus} is from the start on. Only its not being zero counts. */
    private static final int STARTED = 1;

    @Shadow private volatile String name;
    @Shadow private long tid;
    @Shadow private FieldHolderPatch holder;
    @Shadow Object interruptLock;
    @Shadow private Object scopedValueBindings;

    private int priority;
    private ThreadGroup group;
    private volatile int threadStatus;
    private Object[] scopedValues;

    public ThreadPatch21(ThreadGroup mainGroup) {
        name = "main";
        priority = Thread.NORM_PRIORITY;
        group = mainGroup;
        holder = new FieldHolderPatch(group, null, 0, priority, false);
        holder.threadStatus = STARTED;
        tid = ThreadIdentifiersPatch.next();
        interruptLock = new Object();
        scopedValueBindings = Thread.class;
    }

    private static ThreadPatch21 current() {
        return (ThreadPatch21) (Object) Thread.currentThread();
    }

    @Replace
    private void start0() {
        priority = holder.priority;
        group = holder.group;
        ((ThreadPatch) (Object) this).launch(holder.stackSize);
        holder.threadStatus = STARTED;
    }

    @Replace
    Thread.State threadState() {
        return VM.toThreadState(threadStatus);
    }

    @Replace
    private Object getStackTrace0() {
        return StackTraceElementPatch.allIn(((ThreadPatch) (Object) this).backtrace());
    }

    @Replace
    static Thread currentCarrierThread() {
        return Thread.currentThread();
    }

    @Replace
    static Object[] scopedValueCache() {
        return current().scopedValues;
    }

    @Replace
    static void setScopedValueCache(Object[] cache) {
        current().scopedValues = cache;
    }

    /** HotSpot forgets a thread's bindings when its stack overflows, and must search for them. Here they stay. */
    @Replace
    static Object findScopedValueBindings() {
        return null;
    }

    @Replace
    static void ensureMaterializedForStackWalk(Object bindings) {}
}

@Only({21, 25})
@Patch("java.lang.Thread$FieldHolder")
final class FieldHolderPatch {
    @Shadow ThreadGroup group;
    @Shadow long stackSize;
    @Shadow volatile int priority;
    @Shadow volatile int threadStatus;

    @Shadow
    FieldHolderPatch(ThreadGroup group, Runnable task, long stackSize, int priority, boolean isDaemon) {}
}

/** HotSpot keeps the counter outside the heap, where an image could not hold it. */
@Only({21, 25})
@Patch(value = "java.lang.Thread$ThreadIdentifiers", initializer = Patch.Initializer.REPLACE)
final class ThreadIdentifiersPatch {
    private static long last;

    @Replace
    static synchronized long next() {
        return ++last;
    }
}
