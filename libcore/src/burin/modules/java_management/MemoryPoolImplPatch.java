package burin.modules.java_management;

import burin.patch.Patch;
import burin.patch.Replace;
import burin.patch.Shadow;
import burin.vm.Vitals.Collection;
import burin.vm.Vitals.Collector;
import burin.vm.Vitals.Level;
import burin.vm.Vitals.Pool;
import burin.vm.Vitals.Reading;
import burin.vm.Vitals;
import java.lang.management.MemoryManagerMXBean;
import java.lang.management.MemoryPoolMXBean;
import java.lang.management.MemoryUsage;
import java.util.Comparator;
import java.util.Objects;
import java.util.stream.Stream;

/** The levels of one pool. Its thresholds are checked when they are set, and after each collection. */
@Patch("sun.management.MemoryPoolImpl")
final class MemoryPoolImplPatch {
    private static final long UNSUPPORTED = -1;

    @Shadow private SensorPatch usageSensor;

    private Pool pool;

    /** The bean's own copies of these are set only after the runtime has heard of them. */
    private volatile long usageLimit;
    private volatile long collectionLimit;

    @Shadow
    MemoryPoolImplPatch(String name, boolean isHeap, long usageThreshold, long collectionThreshold) {}

    /** The young generation fills up all the time, and no collection reports on what lies outside the heap. */
    static MemoryPoolMXBean create(Pool pool) {
        long usageThreshold = pool == Pool.YOUNG ? UNSUPPORTED : 0;
        long collectionThreshold = pool.isHeap() ? 0 : UNSUPPORTED;
        var bean = new MemoryPoolImplPatch(pool.title, pool.isHeap(), usageThreshold, collectionThreshold);
        bean.pool = pool;
        return (MemoryPoolMXBean) (Object) bean;
    }

    private static MemoryUsage usage(Level level) {
        return new MemoryUsage(0, level.used(), level.committed(), level.limit());
    }

    @Replace
    private MemoryUsage getUsage0() {
        return usage(pool.level());
    }

    @Replace
    private MemoryUsage getPeakUsage0() {
        return usage(pool.peak(false));
    }

    @Replace
    private void resetPeakUsage0() {
        pool.peak(true);
    }

    @Replace
    private MemoryUsage getCollectionUsage0() {
        if (!pool.isHeap()) {
            return null;
        }
        Stream<Collector> collectors = Stream.of(Collector.values()).filter(it -> it.pools.contains(pool));
        return collectors.map(Collector::latest).filter(Objects::nonNull).map(Collection::after)
                .max(Comparator.comparingLong(Reading::nanos))
                .map(reading -> usage(reading.of(pool)))
                .orElseGet(() -> new MemoryUsage(0, 0, 0, pool.level().limit()));
    }

    @Replace
    private MemoryManagerMXBean[] getMemoryManagers0() {
        Stream<MemoryManagerMXBean> all = Stream.of(MemoryImplPatch.getMemoryManagers());
        return all.filter(it -> MemoryManagerImplPatch.manages(it.getName(), pool)).toArray(MemoryManagerMXBean[]::new);
    }

    @Replace
    private void setPoolUsageSensor(SensorPatch sensor) {
        Vitals.listen(collection -> checkUsage(collection.after().of(pool)));
    }

    @Replace
    private void setUsageThreshold0(long current, long threshold) {
        usageLimit = threshold;
        checkUsage(pool.level());
    }

    /** The sensor fires once for each time that the level rises through the threshold. */
    private synchronized void checkUsage(Level level) {
        if (usageLimit == 0 || level.used() < usageLimit) {
            usageSensor.clear();
        } else if (!usageSensor.isOn()) {
            usageSensor.trigger(1, usage(level));
        }
    }

    /** This one fires after each collection of the pool that leaves it above the threshold. */
    @Replace
    private void setPoolCollectionSensor(SensorPatch sensor) {
        Vitals.listen(collection -> {
            if (collection.collector().pools.contains(pool)) {
                Level level = collection.after().of(pool);
                if (collectionLimit == 0 || level.used() < collectionLimit) {
                    sensor.clear();
                } else {
                    sensor.trigger(1, usage(level));
                }
            }
        });
    }

    @Replace
    private void setCollectionThreshold0(long current, long threshold) {
        collectionLimit = threshold;
    }
}
