package java.lang;

import burin.patch.Patch;
import burin.patch.Replace;
import burin.patch.Shadow;
import burin.vm.Daemons;

/** Makes the effects of a collection visible by the time it returns, even with a single core. */
@Patch("java.lang.Runtime")
final class RuntimePatch {
    private static native void collect();

    @Shadow
    private native void runQueuedFinalizers();

    @Replace
    public void gc() {
        collect();
        Daemons.awaitEnqueued();
    }

    @Replace(keepAs = "runQueuedFinalizers")
    public void runFinalization() {
        Daemons.awaitEnqueued();
        runQueuedFinalizers();
        Daemons.awaitFinalizer();
    }
}
