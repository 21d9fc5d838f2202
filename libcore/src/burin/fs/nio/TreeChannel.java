package burin.fs.nio;

import burin.fs.Content;
import burin.fs.Errno;
import burin.fs.OpenFile;
import java.io.Closeable;
import java.io.IOException;
import java.lang.ref.Reference;
import java.nio.ByteBuffer;
import java.nio.MappedBuffers;
import java.nio.MappedByteBuffer;
import java.nio.channels.Channel;
import java.nio.channels.ClosedChannelException;
import java.nio.channels.FileChannel;
import java.nio.channels.FileLock;
import java.nio.channels.NonReadableChannelException;
import java.nio.channels.NonWritableChannelException;
import java.nio.channels.ReadableByteChannel;
import java.nio.channels.WritableByteChannel;
import java.util.Objects;

/** A channel on an open file. */
public final class TreeChannel extends FileChannel {
    /** The most that passes through a temporary array at once. */
    private static final int CHUNK = 64 << 10;

    private final OpenFile file;
    private final boolean isReadable;
    private final boolean isWritable;
    private final boolean isInterruptible;
    /** The stream that this channel came from, if any. */
    private final Closeable parent;

    private interface Work {
        long run() throws IOException;
    }

    /** A channel that shares {@code file}, and its position, with {@code parent}. With no parent, it owns the file. */
    public TreeChannel(
            OpenFile file, boolean isReadable, boolean isWritable, boolean isInterruptible, Closeable parent) {
        this.file = file;
        this.isReadable = isReadable;
        this.isWritable = isWritable;
        this.isInterruptible = isInterruptible;
        this.parent = parent;
    }

    void check(boolean reads, boolean writes) throws ClosedChannelException {
        if (!isOpen()) {
            throw new ClosedChannelException();
        }
        checkRights(reads, writes);
    }

    void checkRights(boolean reads, boolean writes) {
        if (reads && !isReadable) {
            throw new NonReadableChannelException();
        } else if (writes && !isWritable) {
            throw new NonWritableChannelException();
        }
    }

    /** The other end of a transfer must be fit for it, even if there is nothing to transfer. */
    private static void checkOther(Channel other, boolean reads, boolean writes) throws ClosedChannelException {
        if (other instanceof TreeChannel own) {
            own.check(reads, writes);
        } else if (!other.isOpen()) {
            throw new ClosedChannelException();
        }
    }

    private static void checkNotNegative(long value, String name) {
        if (value < 0) {
            throw new IllegalArgumentException("Negative " + name);
        }
    }

    /** What a lock on the file is known by. */
    Object key() {
        return file.content() == null ? file : file.content().key();
    }

    /** Runs I/O, during which an interrupt closes the channel. */
    private long perform(Work work) throws IOException {
        boolean isDone = false;
        try {
            if (isInterruptible) {
                begin();
            }
            long result = isOpen() ? work.run() : 0;
            isDone = isOpen();
            return result;
        } finally {
            end(isDone);
        }
    }

    /** The same file, at a position of its own. */
    private OpenFile at(long position) throws IOException {
        checkNotNegative(position, "position");
        return file.at(position);
    }

    /** Where a direct buffer's position is. */
    private static long address(ByteBuffer buffer) {
        // This fails if the buffer's memory has been freed, or belongs to another thread.
        buffer.get(buffer.position());
        return MappedBuffers.addressOf(buffer) + buffer.position();
    }

    private int read(OpenFile source, ByteBuffer target) throws IOException {
        check(true, false);
        if (target.isReadOnly()) {
            throw new IllegalArgumentException("Read-only buffer");
        }
        return (int) perform(() -> {
            int wanted = target.remaining();
            int count = wanted == 0 ? 0 : target.isDirect() ? source.read(address(target), wanted)
                    : source.read(target.array(), target.arrayOffset() + target.position(), wanted);
            target.position(target.position() + Math.max(count, 0));
            Reference.reachabilityFence(target);
            return count;
        });
    }

    private int write(OpenFile target, ByteBuffer source) throws IOException {
        check(false, true);
        return (int) perform(() -> {
            int start = source.position();
            // A stream takes a direct buffer in parts. A file stops short only when it has failed.
            for (boolean goesOn = source.hasRemaining(); goesOn; ) {
                source.position(source.position() + writeSome(target, source));
                goesOn = source.hasRemaining() && target.content() == null;
            }
            Reference.reachabilityFence(source);
            return source.position() - start;
        });
    }

    private static int writeSome(OpenFile target, ByteBuffer source) throws IOException {
        int count = source.remaining();
        if (source.isDirect()) {
            return target.write(address(source), count);
        } else if (source.hasArray()) {
            return target.writeSome(source.array(), source.arrayOffset() + source.position(), count);
        }
        byte[] copy = new byte[count];
        source.get(source.position(), copy);
        return target.writeSome(copy, 0, count);
    }

    @Override
    public synchronized int read(ByteBuffer target) throws IOException {
        return read(file, target);
    }

    @Override
    public int read(ByteBuffer target, long position) throws IOException {
        return read(at(position), target);
    }

    @Override
    public synchronized long read(ByteBuffer[] targets, int offset, int length) throws IOException {
        Objects.checkFromIndexSize(offset, length, targets.length);
        check(true, false);
        long total = 0;
        for (int i = offset; i < offset + length; i++) {
            int count = read(targets[i]);
            if (count < 0 && total == 0) {
                return -1;
            }
            total += Math.max(count, 0);
            if (targets[i].hasRemaining()) {
                break;
            }
        }
        return total;
    }

    @Override
    public synchronized int write(ByteBuffer source) throws IOException {
        return write(file, source);
    }

    @Override
    public int write(ByteBuffer source, long position) throws IOException {
        return write(at(position), source);
    }

    @Override
    public synchronized long write(ByteBuffer[] sources, int offset, int length) throws IOException {
        Objects.checkFromIndexSize(offset, length, sources.length);
        check(false, true);
        long total = 0;
        for (int i = offset; i < offset + length; i++) {
            total += write(sources[i]);
            if (sources[i].hasRemaining()) {
                break;
            }
        }
        return total;
    }

    @Override
    public long position() throws IOException {
        check(false, false);
        return perform(file::position);
    }

    @Override
    public FileChannel position(long position) throws IOException {
        check(false, false);
        checkNotNegative(position, "position");
        file.seek(position);
        return this;
    }

    @Override
    public long size() throws IOException {
        check(false, false);
        return perform(file::size);
    }

    @Override
    public synchronized FileChannel truncate(long size) throws IOException {
        checkNotNegative(size, "size");
        check(false, true);
        long position = file.position();
        if (size < size()) {
            file.resize(size);
        }
        return position(Math.min(position, size));
    }

    @Override
    public void force(boolean metadata) throws IOException {
        check(false, false);
        perform(() -> {
            file.sync(metadata);
            return 0;
        });
    }

    @Override
    public long transferTo(long position, long count, WritableByteChannel target) throws IOException {
        check(true, false);
        checkOther(target, false, true);
        OpenFile source = at(position);
        long most = Math.min(count, Math.max(0, size() - position));
        return transfer(new TreeChannel(source, true, false, false, this), target, most);
    }

    @Override
    public long transferFrom(ReadableByteChannel source, long position, long count) throws IOException {
        check(false, true);
        checkOther(source, true, false);
        TreeChannel target = new TreeChannel(at(position), false, true, false, this);
        return transfer(source, target, position > size() ? Math.min(count, 0) : count);
    }

    private static long transfer(ReadableByteChannel source, WritableByteChannel target, long count)
            throws IOException {
        checkNotNegative(count, "count");
        ByteBuffer chunk = ByteBuffer.allocate((int) Math.min(count, CHUNK));
        long total = 0;
        while (total < count && source.read(chunk.clear().limit((int) Math.min(count - total, CHUNK))) > 0) {
            total += target.write(chunk.flip());
            if (chunk.hasRemaining()) {
                break;
            }
        }
        return total;
    }

    @Override
    public MappedByteBuffer map(MapMode mode, long position, long size) throws IOException {
        check(false, false);
        Objects.requireNonNull(mode, "Mode is null");
        checkNotNegative(position, "position");
        checkNotNegative(size, "size");
        if (position + size < 0) {
            throw new IllegalArgumentException("Position + size overflow");
        } else if (size > Integer.MAX_VALUE) {
            throw new IllegalArgumentException("Size exceeds Integer.MAX_VALUE");
        } else if (mode != MapMode.READ_ONLY && mode != MapMode.READ_WRITE && mode != MapMode.PRIVATE) {
            throw new UnsupportedOperationException(mode + " not supported");
        }
        boolean changes = mode != MapMode.READ_ONLY;
        check(false, changes);
        check(true, false);
        Content content = file.content();
        if (position + size > size()) {
            if (!isWritable) {
                throw new IOException("Channel not open for writing - cannot extend file to required size");
            }
            at(0).resize(position + size);
        }
        if (content == null && size > 0) {
            throw Errno.INVALID.exception();
        }
        long address = size == 0 ? 0 : content.map(position, (int) size, changes, mode == MapMode.PRIVATE);
        return MappedBuffers.of(address, (int) size, changes);
    }

    @Override
    public FileLock lock(long position, long size, boolean shared) throws IOException {
        return tryLock(position, size, shared);
    }

    @Override
    public FileLock tryLock(long position, long size, boolean shared) throws IOException {
        check(shared, !shared);
        return new RegionLock(this, key(), position, size, shared).take();
    }

    @Override
    protected void implCloseChannel() throws IOException {
        RegionLock.releaseAll(this);
        if (parent != null) {
            parent.close();
        } else {
            file.close();
        }
    }
}
