package burin.modules.jdk_management;

import burin.patch.Patch;
import burin.patch.Replace;
import burin.vm.Unsupported;

/** There is no writer for HotSpot's heap dumps. */
@Patch("com.sun.management.internal.HotSpotDiagnostic")
final class HotSpotDiagnosticPatch {
    @Replace
    private void dumpHeap0(String file, boolean onlyLive) {
        throw Unsupported.feature("heap dumps");
    }
}
