package burin.modules.java_management;

import burin.patch.Patch;
import burin.patch.Replace;
import burin.patch.Shadow;
import burin.vm.ThreadDump;
import burin.vm.Unsupported;
import burin.vm.Vitals;
import java.util.stream.Stream;

/** What the VM can measure. The runtime has the natives that return plain figures. */
@Patch("sun.management.VMManagementImpl")
final class VMManagementImplPatch {
    @Shadow private static boolean compTimeMonitoringSupport;
    @Shadow private static boolean threadContentionMonitoringSupport;
    @Shadow private static boolean currentThreadCpuTimeSupport;
    @Shadow private static boolean otherThreadCpuTimeSupport;
    @Shadow private static boolean objectMonitorUsageSupport;
    @Shadow private static boolean synchronizerUsageSupport;
    @Shadow private static boolean threadAllocatedMemorySupport;

    @Replace
    private static void initOptionalSupportFields() {
        compTimeMonitoringSupport = true;
        threadContentionMonitoringSupport = true;
        currentThreadCpuTimeSupport = true;
        otherThreadCpuTimeSupport = true;
        objectMonitorUsageSupport = true;
        synchronizerUsageSupport = true;
        threadAllocatedMemorySupport = true;
    }

    @Replace
    private int getProcessId() {
        return (int) ProcessHandle.current().pid();
    }

    /** With no name there is no bean for compilation, as under {@code java -Xint}. */
    @Replace
    public String getCompilerName() {
        return Vitals.hasJit() ? "burin JIT" : null;
    }

    @Replace
    public int getLiveThreadCount() {
        return ThreadDump.liveThreads().length;
    }

    @Replace
    public int getDaemonThreadCount() {
        return (int) Stream.of(ThreadDump.liveThreads()).filter(Thread::isDaemon).count();
    }

    @Replace
    public boolean getVerboseClass() {
        return false;
    }

    @Replace
    public boolean getVerboseGC() {
        return false;
    }

    static void setVerbose(boolean isOn) {
        if (isOn) {
            throw Unsupported.feature("switching traces on at run time");
        }
    }
}
