package burin.modules.jdk_management;

import burin.patch.Patch;
import burin.patch.Replace;
import burin.patch.Shadow;
import burin.vm.Vitals.Collector;
import burin.vm.Vitals;
import com.sun.management.GcInfo;

/** Sends a notification for each collection of one kind. */
@Patch(value = "com.sun.management.internal.GarbageCollectorExtImpl", initializer = Patch.Initializer.APPEND)
final class GarbageCollectorExtImplPatch {
    static {
        Collector.extendedBean = GarbageCollectorExtImplPatch::new;
    }

    private boolean isListening;

    @Shadow
    GarbageCollectorExtImplPatch(String name) {}

    @Shadow
    private native GcInfoBuilderPatch getGcInfoBuilder();

    @Shadow
    native void createGCNotification(long timestamp, String name, String action, String cause, GcInfo info);

    /** The caller holds this bean's lock. With no listeners left, the bean itself drops what it is told. */
    @Replace
    private void setNotificationEnabled(com.sun.management.GarbageCollectorMXBean bean, boolean isOn) {
        if (isOn && !isListening) {
            Collector collector = Collector.named(bean.getName());
            Vitals.listen(collection -> {
                if (collection.collector() == collector) {
                    GcInfo info = getGcInfoBuilder().describe(collection);
                    long now = System.currentTimeMillis();
                    createGCNotification(now, collector.title, collector.action, collection.cause(), info);
                }
            });
            isListening = true;
        }
    }
}
