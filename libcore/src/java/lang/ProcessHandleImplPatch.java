package java.lang;

import burin.patch.Patch;
import burin.patch.Replace;
import burin.vm.Unsupported;

/** The program is process 1, and there is no other. */
@Patch("java.lang.ProcessHandleImpl")
final class ProcessHandleImplPatch {
    private static final long PID = 1;
    private static final long NO_PROCESS = -1;
    private static final long UNKNOWN_START = 0;

    @Replace
    private static long getCurrentPid0() {
        return PID;
    }

    @Replace
    private static long isAlive0(long pid) {
        return pid == PID ? UNKNOWN_START : NO_PROCESS;
    }

    @Replace
    private static long parent0(long pid, long startTime) {
        return NO_PROCESS;
    }

    /** Lists the children of {@code pid}, or every process if that is zero. The arrays come zeroed. */
    @Replace
    private static int getProcessPids0(long pid, long[] pids, long[] parents, long[] startTimes) {
        if (pid != 0) {
            return 0;
        }
        pids[0] = PID;
        return 1;
    }

    @Replace
    private static boolean destroy0(long pid, long startTime, boolean forcibly) {
        throw Unsupported.feature("ending processes");
    }

    @Replace
    private static int waitForProcessExit0(long pid, boolean reap) {
        throw Unsupported.feature("waiting for processes");
    }
}
