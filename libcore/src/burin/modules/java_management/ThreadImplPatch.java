package burin.modules.java_management;

import burin.patch.Patch;
import burin.patch.Replace;
import burin.vm.ThreadDump;
import burin.vm.Vitals;
import java.lang.management.ManagementFactory;
import java.lang.management.ThreadInfo;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.function.ToLongFunction;
import java.util.stream.Stream;

/** Figures for threads by their ids, thread dumps, and the search for deadlocks. */
@Patch("sun.management.ThreadImpl")
final class ThreadImplPatch {
    @Replace
    private static Thread[] getThreads() {
        return ThreadDump.liveThreads();
    }

    /** The live thread for each id, or null. The id zero means the caller. */
    @SuppressWarnings("deprecation")
    private static Thread[] withIds(long... ids) {
        Map<Long, Thread> all = new HashMap<>(Map.of(0L, Thread.currentThread()));
        Stream.of(getThreads()).forEach(thread -> all.put(thread.getId(), thread));
        return Arrays.stream(ids).mapToObj(all::get).toArray(Thread[]::new);
    }

    private static long measure(long id, ToLongFunction<Thread> figure) {
        Thread thread = id == 0 ? Thread.currentThread() : withIds(id)[0];
        return thread == null ? -1 : figure.applyAsLong(thread);
    }

    private static void measure(long[] ids, long[] result, ToLongFunction<Thread> figure) {
        Thread[] threads = withIds(ids);
        Arrays.setAll(result, i -> threads[i] == null ? -1 : figure.applyAsLong(threads[i]));
    }

    @Replace
    private static long getThreadTotalCpuTime0(long id) {
        return measure(id, Vitals::cpuNanos);
    }

    @Replace
    private static void getThreadTotalCpuTime1(long[] ids, long[] result) {
        measure(ids, result, Vitals::cpuNanos);
    }

    /** There is only one privilege level, so all time is user time. */
    @Replace
    private static long getThreadUserCpuTime0(long id) {
        return getThreadTotalCpuTime0(id);
    }

    @Replace
    private static void getThreadUserCpuTime1(long[] ids, long[] result) {
        getThreadTotalCpuTime1(ids, result);
    }

    @Replace
    private static long getThreadAllocatedMemory0(long id) {
        return measure(id, Vitals::allocatedBytes);
    }

    @Replace
    private static void getThreadAllocatedMemory1(long[] ids, long[] result) {
        measure(ids, result, Vitals::allocatedBytes);
    }

    @Replace
    private static Thread[] findMonitorDeadlockedThreads0() {
        return orNull(ThreadDump.deadlocked(false));
    }

    @Replace
    private static Thread[] findDeadlockedThreads0() {
        return orNull(ThreadDump.deadlocked(true));
    }

    private static Thread[] orNull(List<Thread> threads) {
        return threads.isEmpty() ? null : threads.toArray(new Thread[0]);
    }

    @Replace
    private static void getThreadInfo1(long[] ids, int maxDepth, ThreadInfo[] result) {
        ThreadInfo[] all = dumpThreads0(ids, false, false, maxDepth < 0 ? Integer.MAX_VALUE : maxDepth);
        System.arraycopy(all, 0, result, 0, all.length);
    }

    /** Null for {@code ids} means every live thread. */
    @Replace
    private static ThreadInfo[] dumpThreads0(long[] ids, boolean withLocks, boolean withSynchronizers, int maxDepth) {
        Map<Thread, List<Object>> owned = withSynchronizers ? ThreadDump.synchronizers() : Map.of();
        ThreadDump[] dumps = ThreadDump.of(ids == null ? getThreads() : withIds(ids), maxDepth > 0, withLocks);
        List<ThreadInfo> all = new ArrayList<>();
        for (ThreadDump dump : dumps) {
            if (dump != null) {
                all.add(describe(dump, maxDepth, owned.getOrDefault(dump.thread(), List.of())));
            } else if (ids != null) {
                all.add(null);
            }
        }
        return all.toArray(new ThreadInfo[0]);
    }

    private static ThreadInfo describe(ThreadDump dump, int maxDepth, List<Object> synchronizers) {
        StackTraceElement[] trace = Arrays.copyOf(dump.trace(), Math.min(dump.trace().length, maxDepth));
        int[] depths = Arrays.stream(dump.depths()).map(depth -> depth < trace.length ? depth : -1).toArray();
        return (ThreadInfo) (Object) new ThreadInfoPatch(dump.thread(), dump.status(), dump.awaited(), dump.owner(),
                dump.blocked().count(), millis(dump.blocked()), dump.waited().count(), millis(dump.waited()), trace,
                dump.held(), depths, synchronizers.toArray());
    }

    private static long millis(ThreadDump.Waits waits) {
        boolean isTimed = ManagementFactory.getThreadMXBean().isThreadContentionMonitoringEnabled();
        return isTimed ? TimeUnit.NANOSECONDS.toMillis(waits.nanos()) : -1;
    }
}
