import static java.lang.invoke.MethodHandles.*;
import static java.lang.invoke.MethodType.methodType;

import java.lang.invoke.MethodHandle;
import java.lang.invoke.MutableCallSite;
import java.lang.invoke.SwitchPoint;
import java.lang.invoke.VolatileCallSite;

/** Code that has inlined the target of a call site must notice a new one, even in the middle of a loop. */
public class HotCallSites {
    static final int ROUNDS = 3000;

    static final MutableCallSite MUTABLE = new MutableCallSite(returning(1));
    static final VolatileCallSite VOLATILE = new VolatileCallSite(returning(1));
    static final MutableCallSite SELF_CHANGING = new MutableCallSite(returning(0));
    static final SwitchPoint POINT = new SwitchPoint();

    static final MethodHandle CALL_MUTABLE = MUTABLE.dynamicInvoker();
    static final MethodHandle CALL_VOLATILE = VOLATILE.dynamicInvoker();
    static final MethodHandle CALL_SELF_CHANGING = SELF_CHANGING.dynamicInvoker();
    static final MethodHandle CALL_GUARDED = POINT.guardWithTest(CALL_MUTABLE, returning(-7));

    static int countdown = ROUNDS - 100;

    static MethodHandle returning(int value) {
        return constant(int.class, value);
    }

    static int changeAtZero() {
        if (--countdown == 0) {
            SELF_CHANGING.setTarget(returning(1000));
        }
        return 1;
    }

    static int guarded() throws Throwable {
        return (int) CALL_GUARDED.invokeExact();
    }

    static long sum(MethodHandle handle) throws Throwable {
        long sum = 0;
        for (int i = 0; i < ROUNDS; i++) {
            sum += (int) handle.invokeExact();
        }
        return sum;
    }

    /** The site changes often enough for the compiler to stop relying on it. */
    static long retargetedInLoop() throws Throwable {
        long hash = 0;
        for (int i = 1; i <= 2 * ROUNDS; i++) {
            hash = hash * 31 + (int) CALL_MUTABLE.invokeExact();
            if (i % 700 == 0) {
                MUTABLE.setTarget(returning(i));
            }
            hash = hash * 31 + guarded();
        }
        return hash;
    }

    static long retargetedByTarget() throws Throwable {
        SELF_CHANGING.setTarget(lookup().findStatic(HotCallSites.class, "changeAtZero", methodType(int.class)));
        long sum = 0;
        for (int i = 0; i < ROUNDS; i++) {
            sum += (int) CALL_SELF_CHANGING.invokeExact();
        }
        return sum;
    }

    static long invalidatedInLoop() throws Throwable {
        long sum = 0;
        for (int i = 0; i < ROUNDS; i++) {
            if (i == ROUNDS - 100) {
                SwitchPoint.invalidateAll(new SwitchPoint[] {POINT});
            }
            sum += guarded();
        }
        return sum;
    }

    /** Only the other thread's new target can end the loop. */
    static int retargetedByThread() throws Throwable {
        Thread other = new Thread(() -> VOLATILE.setTarget(returning(2)));
        int result = 1;
        for (long i = 0; result == 1; i++) {
            if (i == ROUNDS) {
                other.start();
            }
            result = (int) CALL_VOLATILE.invokeExact();
        }
        other.join();
        return result;
    }

    public static void main(String[] args) throws Throwable {
        System.out.println("before: " + sum(CALL_MUTABLE) + " " + sum(CALL_GUARDED));
        System.out.println("in a loop: " + retargetedInLoop());
        System.out.println("by the target: " + retargetedByTarget());
        System.out.println("switch point: " + invalidatedInLoop() + " " + POINT.hasBeenInvalidated());
        System.out.println("by a thread: " + retargetedByThread());
        System.out.println("after: " + sum(CALL_MUTABLE) + " " + sum(CALL_GUARDED));
    }
}
