package burin.modules.jdk_management;

import burin.patch.Patch;
import burin.patch.Shadow;
import java.lang.management.MemoryUsage;

/** Opens the constructor that a VM calls. */
@Patch("com.sun.management.GcInfo")
final class GcInfoPatch {
    @Shadow
    GcInfoPatch(GcInfoBuilderPatch builder, long number, long startMillis, long endMillis, MemoryUsage[] before,
            MemoryUsage[] after, Object[] extras) {}
}
