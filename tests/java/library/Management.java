import com.sun.management.GarbageCollectionNotificationInfo;
import java.lang.management.GarbageCollectorMXBean;
import java.lang.management.ManagementFactory;
import java.lang.management.MemoryPoolMXBean;
import java.lang.management.MemoryType;
import java.lang.management.ThreadInfo;
import java.util.Arrays;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.ReentrantLock;
import javax.management.NotificationEmitter;
import javax.management.ObjectName;
import javax.management.openmbean.CompositeData;

/** The platform's management beans, asked only what every JVM must answer alike. */
public class Management {
    static final com.sun.management.ThreadMXBean THREADS =
            (com.sun.management.ThreadMXBean) ManagementFactory.getThreadMXBean();

    static volatile Object sink;

    public interface CounterMBean {
        int getCount();

        int add(int amount);
    }

    public static class Counter implements CounterMBean {
        private int count;

        public int getCount() {
            return count;
        }

        public int add(int amount) {
            return count += amount;
        }
    }

    static void show(String label, Object value) {
        System.out.println(label + ": " + value);
    }

    static long collections() {
        return ManagementFactory.getGarbageCollectorMXBeans().stream().mapToLong(it -> it.getCollectionCount()).sum();
    }

    static void memory() throws InterruptedException {
        CountDownLatch heard = new CountDownLatch(1);
        for (GarbageCollectorMXBean collector : ManagementFactory.getGarbageCollectorMXBeans()) {
            ((NotificationEmitter) collector).addNotificationListener((notification, handback) -> {
                var info = GarbageCollectionNotificationInfo.from((CompositeData) notification.getUserData());
                if (info.getGcCause().equals("System.gc()") && !info.getGcInfo().getMemoryUsageAfterGc().isEmpty()) {
                    heard.countDown();
                }
            }, null, null);
        }
        var memory = ManagementFactory.getMemoryMXBean();
        long count = collections();
        sink = new byte[24 << 20];
        long full = memory.getHeapMemoryUsage().getUsed();
        sink = null;
        // A listener that has fallen far behind misses collections.
        do {
            memory.gc();
        } while (!heard.await(1, TimeUnit.SECONDS));
        show("a collection is counted", collections() > count);
        show("and frees the array", full - memory.getHeapMemoryUsage().getUsed() > 12 << 20);
        var pools = ManagementFactory.getMemoryPoolMXBeans().stream().filter(it -> it.getType() == MemoryType.HEAP);
        show("the peak remembers it",
                pools.map(MemoryPoolMXBean::getPeakUsage).anyMatch(it -> it.getUsed() >= 24 << 20));
        show("classes take memory", memory.getNonHeapMemoryUsage().getUsed() > 1 << 20);
    }

    static void usage() throws InterruptedException {
        long start = THREADS.getCurrentThreadCpuTime();
        while (THREADS.getCurrentThreadCpuTime() - start < 20_000_000) {
            Thread.onSpinWait();
        }
        long awake = THREADS.getCurrentThreadCpuTime();
        long wall = System.nanoTime();
        Thread.sleep(400);
        show("sleep takes no core", THREADS.getCurrentThreadCpuTime() - awake < (System.nanoTime() - wall) / 2);
        long before = THREADS.getCurrentThreadAllocatedBytes();
        for (int i = 0; i < 100; i++) {
            sink = new byte[10_000];
        }
        show("hundreds of kilobytes allocated", (THREADS.getCurrentThreadAllocatedBytes() - before) / 100_000);
        show("no such thread", THREADS.getThreadCpuTime(1L << 40) + " " + THREADS.getThreadInfo(1L << 40));
    }

    static Thread daemon(String name, Runnable body) {
        Thread thread = new Thread(body, name);
        thread.setDaemon(true);
        thread.start();
        return thread;
    }

    static void meet(CountDownLatch both) {
        both.countDown();
        while (both.getCount() > 0) {
            Thread.yield();
        }
    }

    static void monitorFirst(Object monitor, ReentrantLock lock, CountDownLatch both) {
        synchronized (monitor) {
            meet(both);
            lock.lock();
        }
    }

    static void deadlock() throws InterruptedException {
        show("deadlocked at first", THREADS.findDeadlockedThreads());
        long started = THREADS.getTotalStartedThreadCount();
        Object monitor = new StringBuilder();
        ReentrantLock lock = new ReentrantLock();
        CountDownLatch both = new CountDownLatch(2);
        Thread first = daemon("first", () -> monitorFirst(monitor, lock, both));
        Thread second = daemon("second", () -> {
            lock.lock();
            meet(both);
            synchronized (monitor) {
                sink = monitor;
            }
        });
        while (first.getState() != Thread.State.WAITING || second.getState() != Thread.State.BLOCKED
                || THREADS.findDeadlockedThreads() == null) {
            Thread.sleep(5);
        }
        show("threads are counted", THREADS.getTotalStartedThreadCount() >= started + 2
                && THREADS.getPeakThreadCount() >= 3 && THREADS.getDaemonThreadCount() < THREADS.getThreadCount());
        show("by monitors alone", THREADS.findMonitorDeadlockedThreads());
        long[] ids = THREADS.findDeadlockedThreads();
        Arrays.sort(ids);
        for (ThreadInfo info : THREADS.getThreadInfo(ids, true, true)) {
            show(info.getThreadName(), info.getThreadState() + " for " + info.getLockInfo().getClassName() + " of "
                    + info.getLockOwnerName());
            for (var held : info.getLockedMonitors()) {
                show("  holds", held.getClassName() + " in " + held.getLockedStackFrame().getMethodName());
            }
            for (var held : info.getLockedSynchronizers()) {
                show("  owns", held.getClassName());
            }
        }
    }

    static void server() throws Exception {
        var server = ManagementFactory.getPlatformMBeanServer();
        ObjectName name = new ObjectName("test:type=Counter");
        server.registerMBean(new Counter(), name);
        server.invoke(name, "add", new Object[] {3}, new String[] {"int"});
        show("a program's own bean", server.getAttribute(name, "Count"));
        for (String type : new String[] {"Runtime", "Memory", "Threading", "ClassLoading", "OperatingSystem"}) {
            ObjectName bean = new ObjectName("java.lang:type=" + type);
            for (var attribute : server.getMBeanInfo(bean).getAttributes()) {
                if (!attribute.getName().equals("BootClassPath")) {
                    server.getAttribute(bean, attribute.getName());
                }
            }
        }
        var runtime = ManagementFactory.getRuntimeMXBean();
        long now = System.currentTimeMillis();
        show("the start is in the past", runtime.getStartTime() <= now && runtime.getUptime() >= 400);
        show("classes are loaded", ManagementFactory.getClassLoadingMXBean().getLoadedClassCount() > 400);
    }

    public static void main(String[] args) throws Exception {
        memory();
        usage();
        deadlock();
        server();
    }
}
