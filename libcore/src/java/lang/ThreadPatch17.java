package java.lang;

import burin.patch.Only;
import burin.patch.Patch;
import burin.patch.Replace;
import burin.patch.Shadow;
import burin.vm.Unsupported;

/** See {@link ThreadPatch}. */
@Only(17)
@Patch("java.lang.Thread")
final class ThreadPatch17 {
    @Shadow private volatile String name;
    @Shadow private int priority;
    @Shadow private ThreadGroup group;
    @Shadow private long stackSize;
    @Shadow private long tid;
    @Shadow private Object blockerLock;

    public ThreadPatch17(ThreadGroup mainGroup) {
        name = "main";
        priority = Thread.NORM_PRIORITY;
        group = mainGroup;
        tid = nextThreadID();
        blockerLock = new Object();
        ((ThreadGroupPatch) (Object) mainGroup).addUnstarted();
    }

    @Shadow
    private static native long nextThreadID();

    @Replace
    private void start0() {
        ((ThreadPatch) (Object) this).launch(stackSize);
    }

    @Replace
    private void stop0(Object death) {
        if ((Object) this == Thread.currentThread()) {
            throw (Error) death;
        } else if (((Thread) (Object) this).isAlive()) {
            throw Unsupported.feature("stopping another thread");
        }
    }

    @Replace
    private void suspend0() {
        throw Unsupported.feature("Thread.suspend");
    }

    /** No thread is ever suspended. */
    @Replace
    private void resume0() {}
}
