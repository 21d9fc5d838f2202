package burin.vm;

import java.util.ArrayList;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.locks.AbstractOwnableSynchronizer;
import java.util.concurrent.locks.AbstractOwnableSynchronizerPatch;
import jdk.internal.misc.VM;

/**
 * One thread at one moment.
 *
 * @param status its JVMTI status
 * @param awaited what it waits for, or null
 * @param owner the thread that owns that, or null
 * @param held the objects whose locks it holds
 * @param depths for each of those, the frame that took the lock, or -1
 */
public record ThreadDump(Thread thread, int status, Waits blocked, Waits waited, Object awaited, Thread owner,
        StackTraceElement[] trace, Object[] held, int[] depths) {
    /** How often a thread has waited in some way, and for how long. */
    public record Waits(long count, long nanos) {}

    public static Thread[] liveThreads() {
        return ThreadPatch.getThreads();
    }

    /** Looks at all of {@code threads} in one pause. One that is null or not alive gets null. */
    public static ThreadDump[] of(Thread[] threads, boolean withTraces, boolean withLocks) {
        Object[] all = Vitals.dump(threads, withTraces, withLocks);
        ThreadDump[] dumps = new ThreadDump[threads.length];
        for (int i = 0; i < dumps.length; i++) {
            if (all[i] instanceof Object[] parts) {
                long[] figures = (long[]) parts[0];
                dumps[i] = new ThreadDump(threads[i], (int) figures[0], new Waits(figures[1], figures[2]),
                        new Waits(figures[3], figures[4]), parts[1], (Thread) parts[2],
                        StackTraceElementPatch.allIn(parts[3]), (Object[]) parts[4], (int[]) parts[5]);
            }
        }
        return dumps;
    }

    /**
     * The threads that wait for each other in a circle. Without {@code countsParked}, only for {@code synchronized}.
     */
    public static List<Thread> deadlocked(boolean countsParked) {
        Thread[] threads = liveThreads();
        Map<Thread, Thread> waitsFor = new IdentityHashMap<>();
        for (ThreadDump dump : of(threads, false, false)) {
            if (dump != null && dump.owner != null) {
                boolean isBlocked = VM.toThreadState(dump.status) == Thread.State.BLOCKED;
                if (isBlocked || countsParked && dump.awaited instanceof AbstractOwnableSynchronizer) {
                    waitsFor.put(dump.thread, dump.owner);
                }
            }
        }
        List<Thread> found = new ArrayList<>();
        for (Thread first : threads) {
            // Each edge is used up, so a chain that comes to one of its own threads has found a new circle.
            List<Thread> chain = new ArrayList<>();
            Thread next = first;
            for (; waitsFor.containsKey(next); next = waitsFor.remove(next)) {
                chain.add(next);
            }
            if (chain.contains(next)) {
                found.addAll(chain.subList(chain.indexOf(next), chain.size()));
            }
        }
        return found;
    }

    /** The locks of {@code java.util.concurrent} that each thread owns. This searches the whole heap. */
    public static Map<Thread, List<Object>> synchronizers() {
        Map<Thread, List<Object>> owned = new IdentityHashMap<>();
        for (Object lock : Vitals.ownedInstances(AbstractOwnableSynchronizer.class)) {
            Thread owner = ((AbstractOwnableSynchronizerPatch) lock).exclusiveOwnerThread;
            owned.computeIfAbsent(owner, first -> new ArrayList<>()).add(lock);
        }
        return owned;
    }
}
