package burin.fs.nio;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.AsynchronousCloseException;
import java.nio.channels.AsynchronousFileChannel;
import java.nio.channels.ClosedChannelException;
import java.nio.channels.CompletionHandler;
import java.nio.channels.FileLock;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import jdk.internal.misc.InnocuousThread;

/** Reads and writes on the threads of a pool. A lock never has to wait, so it is taken at once. */
final class AsynchronousChannel extends AsynchronousFileChannel {
    private interface Operation<V> {
        V run() throws IOException;
    }

    private static final class Default {
        static final ExecutorService POOL = Executors.newCachedThreadPool(task -> {
            Thread thread = InnocuousThread.newThread(task);
            thread.setDaemon(true);
            return thread;
        });
    }

    private final TreeChannel file;
    private final ExecutorService pool;

    /** Null for {@code pool} means daemon threads that all channels share. */
    AsynchronousChannel(TreeChannel file, ExecutorService pool) {
        this.file = file;
        this.pool = pool == null ? Default.POOL : pool;
    }

    private static <V> CompletableFuture<V> attempt(Operation<V> operation) {
        try {
            return CompletableFuture.completedFuture(operation.run());
        } catch (IOException e) {
            return CompletableFuture.failedFuture(e);
        }
    }

    /** What the caller has done wrong is thrown. What goes wrong with the file is the future's outcome. */
    private CompletableFuture<Integer> start(ByteBuffer buffer, long position, boolean reads) {
        if (position < 0) {
            throw new IllegalArgumentException("Negative position");
        }
        file.checkRights(reads, !reads);
        if (buffer.isReadOnly() && reads) {
            throw new IllegalArgumentException("Read-only buffer");
        }
        Operation<Integer> transfer = () -> reads ? file.read(buffer, position) : file.write(buffer, position);
        if (!isOpen()) {
            return attempt(transfer);
        }
        Operation<Integer> later = () -> {
            try {
                return transfer.run();
            } catch (ClosedChannelException e) {
                throw new AsynchronousCloseException();
            }
        };
        return CompletableFuture.supplyAsync(() -> attempt(later), pool).thenCompose(outcome -> outcome);
    }

    private <V, A> void report(CompletableFuture<V> outcome, A attachment, CompletionHandler<V, ? super A> handler) {
        // The handler's own exception goes to the pool's thread, and not into the future.
        outcome.whenComplete((result, failure) -> pool.execute(() -> {
            if (failure == null) {
                handler.completed(result, attachment);
            } else {
                handler.failed(failure instanceof CompletionException ? failure.getCause() : failure, attachment);
            }
        }));
    }

    @Override
    public Future<Integer> read(ByteBuffer target, long position) {
        return start(target, position, true);
    }

    @Override
    public <A> void read(ByteBuffer target, long position, A attachment, CompletionHandler<Integer, ? super A> then) {
        Objects.requireNonNull(then, "'handler' is null");
        report(start(target, position, true), attachment, then);
    }

    @Override
    public Future<Integer> write(ByteBuffer source, long position) {
        return start(source, position, false);
    }

    @Override
    public <A> void write(ByteBuffer source, long position, A attachment, CompletionHandler<Integer, ? super A> then) {
        Objects.requireNonNull(then, "'handler' is null");
        report(start(source, position, false), attachment, then);
    }

    @Override
    public Future<FileLock> lock(long position, long size, boolean shared) {
        return attempt(() -> tryLock(position, size, shared));
    }

    @Override
    public <A> void lock(
            long position, long size, boolean shared, A attachment, CompletionHandler<FileLock, ? super A> then) {
        Objects.requireNonNull(then, "'handler' is null");
        report(attempt(() -> tryLock(position, size, shared)), attachment, then);
    }

    @Override
    public FileLock tryLock(long position, long size, boolean shared) throws IOException {
        file.check(shared, !shared);
        return new RegionLock(this, file.key(), position, size, shared).take();
    }

    @Override
    public long size() throws IOException {
        return file.size();
    }

    @Override
    public AsynchronousFileChannel truncate(long size) throws IOException {
        file.truncate(size);
        return this;
    }

    @Override
    public void force(boolean withMetadata) throws IOException {
        file.force(withMetadata);
    }

    @Override
    public boolean isOpen() {
        return file.isOpen();
    }

    @Override
    public void close() throws IOException {
        file.close();
        RegionLock.releaseAll(this);
    }
}
