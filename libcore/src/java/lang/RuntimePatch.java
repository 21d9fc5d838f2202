package java.lang;

import burin.patch.Patch;
import burin.patch.Replace;
import burin.patch.Shadow;
import burin.vm.Daemons;

/** Collections on request, and native libraries. */
@Patch("java.lang.Runtime")
final class RuntimePatch {
    private static native void collect();

    @Shadow
    private native void runQueuedFinalizers();

    @Shadow
    private native void loadProgramLibrary(Class<?> caller, String name);

    /** The JDK's classes load their libraries up front, though many never call a native. So only a call may fail. */
    @Replace(keepAs = "loadProgramLibrary")
    void loadLibrary0(Class<?> caller, String name) {
        if (caller == null || caller.getClassLoader() != null) {
            loadProgramLibrary(caller, name);
        }
    }

    /** Its effects are visible by the time it returns, even with a single core. */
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
