package burin.vm;

import java.lang.reflect.Executable;
import java.lang.reflect.InvocationTargetException;
import jdk.internal.vm.annotation.Hidden;

/** Counts the reflective calls of one method or constructor, and has an {@link Invoker} generated once it is hot. */
public final class Invokers {
    /** The count is looked at once in this many calls. It is a power of two. */
    private static final int PERIOD = 16;
    /** After an attempt that has failed, the next waits for this many more calls. */
    private static final int BACK_OFF = 100_000;

    /** Threads race on both fields, which costs at most a few calls or a second invoker. */
    private int calls;
    private Invoker invoker;

    /** The invoker of {@code member}, or null if this call is to go through the runtime. */
    public Invoker of(Executable member) {
        Invoker known = invoker;
        return known != null ? known : count(member);
    }

    private Invoker count(Executable member) {
        if ((++calls & PERIOD - 1) == 0 && isHot(calls)) {
            calls = -BACK_OFF;
            invoker = generate(member);
        }
        return invoker;
    }

    private static native boolean isHot(int calls);

    private static native Invoker generate(Executable member);

    /** An invoker comes here with the calls whose arguments must be widened, or are wrong. */
    @Hidden
    private static native Object call(Executable member, Object receiver, Object[] arguments)
            throws InvocationTargetException;
}
