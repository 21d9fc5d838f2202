package burin.modules.jdk_management;

import burin.patch.Patch;
import burin.patch.Replace;
import burin.patch.Shadow;

/** The load of the cores. The program is the only process, so its load is the machine's. */
@Patch("com.sun.management.internal.OperatingSystemImpl")
final class OperatingSystemImplPatch {
    /** A shorter stretch says too little, so the last answer is repeated. */
    private static final long SHORTEST_NANOS = 10_000_000;

    /** The clock and the cores' busy time at the last reading, and the load up to then. */
    private long lastTime;
    private long lastBusy;
    private double load;

    @Shadow
    private native long getProcessCpuTime0();

    @Replace
    private synchronized double getCpuLoad0() {
        long time = System.nanoTime();
        if (time - lastTime >= SHORTEST_NANOS) {
            long busy = getProcessCpuTime0();
            double available = (double) (time - lastTime) * Runtime.getRuntime().availableProcessors();
            load = Math.max(0, Math.min(1, (busy - lastBusy) / available));
            lastTime = time;
            lastBusy = busy;
        }
        return load;
    }

    @Replace
    private double getProcessCpuLoad0() {
        return getCpuLoad0();
    }
}
