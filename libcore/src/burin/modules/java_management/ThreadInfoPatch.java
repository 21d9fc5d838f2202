package burin.modules.java_management;

import burin.patch.Patch;
import burin.patch.Shadow;

/** Opens the constructor that a VM calls. */
@Patch("java.lang.management.ThreadInfo")
final class ThreadInfoPatch {
    @Shadow
    ThreadInfoPatch(Thread thread, int status, Object awaited, Thread owner, long blockedCount, long blockedMillis,
            long waitedCount, long waitedMillis, StackTraceElement[] trace, Object[] monitors, int[] depths,
            Object[] synchronizers) {}
}
