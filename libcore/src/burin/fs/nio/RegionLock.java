package burin.fs.nio;

import java.io.IOException;
import java.nio.channels.AsynchronousFileChannel;
import java.nio.channels.Channel;
import java.nio.channels.ClosedChannelException;
import java.nio.channels.FileChannel;
import java.nio.channels.FileLock;
import java.nio.channels.OverlappingFileLockException;
import java.util.ArrayList;
import java.util.List;

/** A lock on part of a file. There is no other process to wait for, so only an overlap can refuse one. */
final class RegionLock extends FileLock {
    private static final List<RegionLock> HELD = new ArrayList<>();

    /** The file's key. */
    private final Object file;

    RegionLock(FileChannel channel, Object file, long position, long size, boolean shared) {
        super(channel, position, size, shared);
        this.file = file;
    }

    RegionLock(AsynchronousFileChannel channel, Object file, long position, long size, boolean shared) {
        super(channel, position, size, shared);
        this.file = file;
    }

    FileLock take() {
        synchronized (HELD) {
            if (HELD.stream().anyMatch(other -> other.file.equals(file) && other.overlaps(position(), size()))) {
                throw new OverlappingFileLockException();
            }
            HELD.add(this);
        }
        return this;
    }

    static void releaseAll(Channel channel) {
        synchronized (HELD) {
            HELD.removeIf(lock -> lock.acquiredBy() == channel);
        }
    }

    @Override
    public boolean isValid() {
        synchronized (HELD) {
            return HELD.contains(this);
        }
    }

    @Override
    public void release() throws IOException {
        if (!acquiredBy().isOpen()) {
            throw new ClosedChannelException();
        }
        synchronized (HELD) {
            HELD.remove(this);
        }
    }
}
