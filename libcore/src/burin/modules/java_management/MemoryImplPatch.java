package burin.modules.java_management;

import burin.patch.Patch;
import burin.patch.Replace;
import burin.patch.Shadow;
import burin.vm.Vitals.Collector;
import burin.vm.Vitals.Level;
import burin.vm.Vitals.Pool;
import java.lang.management.MemoryManagerMXBean;
import java.lang.management.MemoryPoolMXBean;
import java.lang.management.MemoryUsage;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** Makes the beans of the pools and of their managers. */
@Patch("sun.management.MemoryImpl")
final class MemoryImplPatch {
    @Shadow
    static native MemoryPoolMXBean[] getMemoryPools();

    @Shadow
    static native MemoryManagerMXBean[] getMemoryManagers();

    @Replace
    private static MemoryPoolMXBean[] getMemoryPools0() {
        return Stream.of(Pool.values()).map(MemoryPoolImplPatch::create).toArray(MemoryPoolMXBean[]::new);
    }

    @Replace
    private static MemoryManagerMXBean[] getMemoryManagers0() {
        List<Object> managers = new ArrayList<>();
        for (Pool pool : Pool.values()) {
            if (!pool.isHeap()) {
                managers.add(new MemoryManagerImplPatch(MemoryManagerImplPatch.nameFor(pool)));
            }
        }
        for (Collector collector : Collector.values()) {
            managers.add(GarbageCollectorImplPatch.create(collector.title));
        }
        return managers.toArray(new MemoryManagerMXBean[0]);
    }

    @Replace
    private MemoryUsage getMemoryUsage0(boolean isHeap) {
        long used = 0;
        long committed = 0;
        for (Pool pool : Pool.values()) {
            if (pool.isHeap() == isHeap) {
                Level level = pool.level();
                used += level.used();
                committed += level.committed();
            }
        }
        return new MemoryUsage(0, used, committed, isHeap ? Math.max(committed, Runtime.getRuntime().maxMemory()) : -1);
    }

    @Replace
    private void setVerboseGC(boolean isOn) {
        VMManagementImplPatch.setVerbose(isOn);
    }
}
