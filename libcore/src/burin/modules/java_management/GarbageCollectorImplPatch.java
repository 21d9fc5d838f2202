package burin.modules.java_management;

import burin.patch.Patch;
import burin.patch.Replace;
import burin.patch.Shadow;
import burin.vm.Vitals.Collection;
import burin.vm.Vitals.Collector;
import java.lang.management.GarbageCollectorMXBean;
import java.util.concurrent.TimeUnit;

/** The count and the time of one kind of collection. */
@Patch("sun.management.GarbageCollectorImpl")
final class GarbageCollectorImplPatch {
    @Shadow
    GarbageCollectorImplPatch(String name) {}

    static Object create(String name) {
        try {
            Class.forName("com.sun.management.internal.GarbageCollectorExtImpl", true, null);
            return Collector.extendedBean.apply(name);
        } catch (ClassNotFoundException e) {
            return new GarbageCollectorImplPatch(name);
        }
    }

    private Collection latest() {
        return Collector.named(((GarbageCollectorMXBean) (Object) this).getName()).latest();
    }

    @Replace
    public long getCollectionCount() {
        Collection latest = latest();
        return latest == null ? 0 : latest.number();
    }

    @Replace
    public long getCollectionTime() {
        Collection latest = latest();
        return latest == null ? 0 : TimeUnit.NANOSECONDS.toMillis(latest.totalNanos());
    }
}
