package sun.nio.ch;

import burin.net.Errors;
import burin.net.Sockets;
import java.io.IOException;
import java.nio.channels.spi.AsynchronousChannelProvider;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.RejectedExecutionException;

/**
 * A group of asynchronous channels.
 *
 * <p>One thread waits for all of the group's sockets, and queues a job for each that is ready. The group's own threads
 * run those jobs, which finish the operations and call the program's handlers.
 */
final class BoardPort extends Port {
    /** It is told whether its thread is one that may call handlers. */
    private interface Job {
        void run(boolean mayCallHandlers);
    }

    /** Ends the thread that takes it. */
    private static final Job STOP = mayCallHandlers -> {};

    private final int set = Errors.checkPlainly(Sockets.open(Sockets.SELECTOR));
    private final BlockingQueue<Job> jobs = new LinkedBlockingQueue<>();
    /** What each socket is waited for. Its lock also guards {@link #isClosed}. */
    private final Map<Integer, Integer> interests = new HashMap<>();
    private boolean isClosed;

    BoardPort(AsynchronousChannelProvider provider, ThreadPool pool) throws IOException {
        super(provider, pool);
        ThreadPool.defaultThreadFactory().newThread(this::watchSockets).start();
        startThreads(this::work);
    }

    /** Adds to what a socket is waited for, and takes from it. */
    private void change(int socket, int added, int removed) {
        synchronized (interests) {
            int interest = (interests.getOrDefault(socket, 0) | added) & ~removed;
            interests.compute(socket, (same, old) -> interest == 0 ? null : interest);
            if (!isClosed) {
                Sockets.watch(set, socket, interest);
            }
        }
    }

    /** Each event is reported once, until it is asked for again. */
    @Override
    void startPoll(int socket, int events) {
        change(socket, events, 0);
    }

    @Override
    protected void preUnregister(int socket) {
        change(socket, 0, ~0);
    }

    private void watchSockets() {
        int[] found = new int[128];
        for (int count; (count = Sockets.select(set, found, -1)) >= 0; ) {
            for (int i = 0; i < 2 * count; i += 2) {
                report(found[i], found[i + 1]);
            }
        }
        Sockets.close(set);
    }

    private void report(int socket, int events) {
        change(socket, 0, (events & (Sockets.ERROR | Sockets.HANG_UP)) == 0 ? events : ~0);
        fdToChannelLock.readLock().lock();
        try {
            PollableChannel channel = fdToChannel.get(socket);
            if (channel != null) {
                jobs.add(mayCallHandlers -> channel.onEvent(events, mayCallHandlers));
            }
        } finally {
            fdToChannelLock.readLock().unlock();
        }
    }

    private Job nextJob() {
        while (true) {
            try {
                return jobs.take();
            } catch (InterruptedException ignored) {
                // A handler may have interrupted its own thread. Only STOP ends that.
            }
        }
    }

    private void work() {
        Invoker.GroupAndInvokeCount depth = Invoker.getGroupAndInvokeCount();
        boolean hasFailed = true;
        try {
            for (Job job; (job = nextJob()) != STOP; ) {
                if (depth != null) {
                    depth.resetInvokeCount();
                }
                job.run(depth != null);
            }
            hasFailed = false;
        } finally {
            // A thread that a handler's exception has ended is replaced.
            threadExit(this::work, hasFailed);
        }
    }

    @Override
    void executeOnHandlerTask(Runnable task) {
        synchronized (interests) {
            if (isClosed) {
                throw new RejectedExecutionException();
            }
            jobs.add(mayCallHandlers -> task.run());
        }
    }

    @Override
    void shutdownHandlerTasks() {
        synchronized (interests) {
            if (!isClosed) {
                isClosed = true;
                Sockets.cancel(set);
                for (int left = threadCount(); left > 0; left--) {
                    jobs.add(STOP);
                }
            }
        }
    }
}
