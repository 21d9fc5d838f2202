package burin.modules.jdk_management;

import burin.patch.Patch;
import burin.patch.Replace;
import burin.patch.Shadow;
import burin.vm.Vitals.Collection;
import burin.vm.Vitals.Collector;
import burin.vm.Vitals.Pool;
import burin.vm.Vitals.Reading;
import com.sun.management.GcInfo;
import java.lang.management.GarbageCollectorMXBean;
import java.lang.management.MemoryUsage;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

/** Describes one collection. It has no attributes beyond the standard ones. */
@Patch("com.sun.management.internal.GcInfoBuilder")
final class GcInfoBuilderPatch {
    @Shadow private GarbageCollectorMXBean gc;

    @Replace
    private int getNumGcExtAttributes(GarbageCollectorMXBean bean) {
        return 0;
    }

    @Replace
    private void fillGcAttributeInfo(
            GarbageCollectorMXBean bean, int count, String[] names, char[] types, String[] descriptions) {}

    @Replace
    GcInfo getLastGcInfo() {
        Collection latest = Collector.named(gc.getName()).latest();
        return latest == null ? null : describe(latest);
    }

    GcInfo describe(Collection collection) {
        long start = TimeUnit.NANOSECONDS.toMillis(collection.before().nanos());
        long end = TimeUnit.NANOSECONDS.toMillis(collection.after().nanos());
        return (GcInfo) (Object) new GcInfoPatch(this, collection.number(), start, end, usages(collection.before()),
                usages(collection.after()), new Object[0]);
    }

    private static MemoryUsage[] usages(Reading reading) {
        return Stream.of(Pool.values()).map(reading::of)
                .map(level -> new MemoryUsage(0, level.used(), level.committed(), level.limit()))
                .toArray(MemoryUsage[]::new);
    }
}
