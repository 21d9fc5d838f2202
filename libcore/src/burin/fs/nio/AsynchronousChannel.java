package burin.fs.nio;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.AsynchronousFileChannel;
import java.nio.channels.CompletionHandler;
import java.nio.channels.FileLock;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import jdk.internal.misc.InnocuousThread;

/** No operation on a file blocks, so each is carried out at once. Only a completion handler runs on another thread. */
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

    private final MemoryChannel file;
    private final ExecutorService pool;

    /** Null for {@code pool} means daemon threads that all channels share. */
    AsynchronousChannel(MemoryChannel file, ExecutorService pool) {
        this.file = file;
        this.pool = pool == null ? Default.POOL : pool;
    }

    /** What the caller has done wrong is thrown. What goes wrong with the file is the future's outcome. */
    private static <V> CompletableFuture<V> attempt(Operation<V> operation) {
        try {
            return CompletableFuture.completedFuture(operation.run());
        } catch (IOException e) {
            return CompletableFuture.failedFuture(e);
        }
    }

    private <V, A> void attempt(Operation<V> operation, A attachment, CompletionHandler<V, ? super A> handler) {
        Objects.requireNonNull(handler, "'handler' is null");
        try {
            V result = operation.run();
            pool.execute(() -> handler.completed(result, attachment));
        } catch (IOException e) {
            pool.execute(() -> handler.failed(e, attachment));
        }
    }

    @Override
    public Future<Integer> read(ByteBuffer target, long position) {
        return attempt(() -> file.read(target, position));
    }

    @Override
    public <A> void read(ByteBuffer target, long position, A attachment, CompletionHandler<Integer, ? super A> then) {
        attempt(() -> file.read(target, position), attachment, then);
    }

    @Override
    public Future<Integer> write(ByteBuffer source, long position) {
        return attempt(() -> file.write(source, position));
    }

    @Override
    public <A> void write(ByteBuffer source, long position, A attachment, CompletionHandler<Integer, ? super A> then) {
        attempt(() -> file.write(source, position), attachment, then);
    }

    @Override
    public Future<FileLock> lock(long position, long size, boolean shared) {
        return attempt(() -> tryLock(position, size, shared));
    }

    @Override
    public <A> void lock(
            long position, long size, boolean shared, A attachment, CompletionHandler<FileLock, ? super A> then) {
        attempt(() -> tryLock(position, size, shared), attachment, then);
    }

    @Override
    public FileLock tryLock(long position, long size, boolean shared) throws IOException {
        file.check(shared, !shared);
        return new RegionLock(this, file.file(), position, size, shared).take();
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
