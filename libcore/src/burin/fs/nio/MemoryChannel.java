package burin.fs.nio;

import burin.fs.OpenFile;
import burin.fs.RegularFile;
import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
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

/** A channel on an open file. No operation on a file blocks, so an interrupt does not close it. */
public final class MemoryChannel extends FileChannel {
    /** The most that passes through a temporary array at once. */
    private static final int CHUNK = 64 << 10;

    private final OpenFile file;
    private final boolean isReadable;
    private final boolean isWritable;
    /** The stream that this channel came from, if any. */
    private final Closeable parent;

    /** A channel that shares {@code file}, and its position, with {@code parent}. */
    public MemoryChannel(OpenFile file, boolean isReadable, boolean isWritable, Closeable parent) {
        this.file = file;
        this.isReadable = isReadable;
        this.isWritable = isWritable;
        this.parent = parent;
    }

    void check(boolean reads, boolean writes) throws ClosedChannelException {
        if (!isOpen()) {
            throw new ClosedChannelException();
        } else if (reads && !isReadable) {
            throw new NonReadableChannelException();
        } else if (writes && !isWritable) {
            throw new NonWritableChannelException();
        }
    }

    /** The other end of a transfer must be fit for it, even if there is nothing to transfer. */
    private static void checkOther(Channel other, boolean reads, boolean writes) throws ClosedChannelException {
        if (other instanceof MemoryChannel own) {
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

    RegularFile file() throws IOException {
        return file.file();
    }

    /** The same file, at a position of its own. */
    private OpenFile at(long position) throws IOException {
        checkNotNegative(position, "position");
        return file.at(position);
    }

    private int read(OpenFile source, ByteBuffer target) throws IOException {
        check(true, false);
        if (target.isReadOnly()) {
            throw new IllegalArgumentException("Read-only buffer");
        } else if (target.hasArray()) {
            int count = source.read(target.array(), target.arrayOffset() + target.position(), target.remaining());
            target.position(target.position() + Math.max(count, 0));
            return count;
        }
        byte[] chunk = new byte[Math.min(target.remaining(), CHUNK)];
        int total = 0;
        do {
            int count = source.read(chunk, 0, Math.min(target.remaining(), chunk.length));
            if (count < 0) {
                return total == 0 ? -1 : total;
            }
            target.put(chunk, 0, count);
            total += count;
        } while (target.hasRemaining() && source.available() > 0);
        return total;
    }

    private int write(OpenFile target, ByteBuffer source) throws IOException {
        check(false, true);
        int total = source.remaining();
        byte[] chunk = new byte[Math.min(total, CHUNK)];
        while (source.hasRemaining()) {
            int count = Math.min(source.remaining(), chunk.length);
            source.get(source.position(), chunk, 0, count);
            target.write(chunk, 0, count);
            source.position(source.position() + count);
        }
        return total;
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
        }
        return total;
    }

    @Override
    public long position() throws IOException {
        check(false, false);
        return file.position();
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
        return file.size();
    }

    @Override
    public synchronized FileChannel truncate(long size) throws IOException {
        checkNotNegative(size, "size");
        check(false, true);
        long position = file.position();
        if (size < file.size()) {
            file.resize(size);
        }
        return position(Math.min(position, size));
    }

    @Override
    public void force(boolean metadata) throws IOException {
        check(false, false);
    }

    @Override
    public long transferTo(long position, long count, WritableByteChannel target) throws IOException {
        check(true, false);
        checkOther(target, false, true);
        OpenFile source = at(position);
        return transfer(new MemoryChannel(source, true, false, null), target, Math.min(count, source.available()));
    }

    @Override
    public long transferFrom(ReadableByteChannel source, long position, long count) throws IOException {
        check(false, true);
        checkOther(source, true, false);
        return transfer(source, new MemoryChannel(at(position), false, true, null), position > size() ? 0 : count);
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

    /** A buffer that cannot change the file is a copy of it. */
    @Override
    public MappedByteBuffer map(MapMode mode, long position, long size) throws IOException {
        checkNotNegative(size, "size");
        check(true, Objects.requireNonNull(mode) != MapMode.READ_ONLY);
        if (size > Integer.MAX_VALUE) {
            throw new IllegalArgumentException("Size exceeds Integer.MAX_VALUE");
        }
        OpenFile source = at(position);
        if (size > size() - position) {
            if (!isWritable) {
                throw new IOException("Channel not open for writing - cannot extend file to required size");
            }
            file.resize(position + size);
        }
        if (mode == MapMode.READ_WRITE && file.file() != null) {
            return (MappedByteBuffer) file.file().share((int) position, (int) size);
        }
        ByteBuffer copy = ByteBuffer.allocateDirect((int) size);
        read(source, copy);
        return (MappedByteBuffer) (mode == MapMode.READ_ONLY ? copy.asReadOnlyBuffer() : copy).clear();
    }

    @Override
    public FileLock lock(long position, long size, boolean shared) throws IOException {
        return tryLock(position, size, shared);
    }

    @Override
    public FileLock tryLock(long position, long size, boolean shared) throws IOException {
        check(shared, !shared);
        return new RegionLock(this, file(), position, size, shared).take();
    }

    @Override
    protected void implCloseChannel() throws IOException {
        RegionLock.releaseAll(this);
        if (parent != null) {
            parent.close();
        }
    }
}
