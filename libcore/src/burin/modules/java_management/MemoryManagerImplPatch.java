package burin.modules.java_management;

import burin.patch.Patch;
import burin.patch.Replace;
import burin.patch.Shadow;
import burin.vm.Vitals.Collector;
import burin.vm.Vitals.Pool;
import java.lang.management.MemoryPoolMXBean;
import java.util.stream.Stream;

/** Says which pools a manager has. A pool outside the heap has a manager of its own, and the rest are collectors. */
@Patch("sun.management.MemoryManagerImpl")
final class MemoryManagerImplPatch {
    @Shadow
    MemoryManagerImplPatch(String name) {}

    @Shadow
    public native String getName();

    static String nameFor(Pool pool) {
        return pool.title + " Manager";
    }

    static boolean manages(String manager, Pool pool) {
        return manager.equals(nameFor(pool))
                || Stream.of(Collector.values()).anyMatch(it -> it.title.equals(manager) && it.pools.contains(pool));
    }

    @Replace
    private MemoryPoolMXBean[] getMemoryPools0() {
        MemoryPoolMXBean[] beans = MemoryImplPatch.getMemoryPools();
        Stream<Pool> pools = Stream.of(Pool.values()).filter(pool -> manages(getName(), pool));
        return pools.map(pool -> beans[pool.ordinal()]).toArray(MemoryPoolMXBean[]::new);
    }
}
