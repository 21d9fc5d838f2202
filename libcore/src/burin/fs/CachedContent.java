package burin.fs;

import java.io.IOException;
import java.lang.ref.Cleaner;
import jdk.internal.ref.CleanerFactory;

/**
 * A file whose bytes the kernel's page cache has. If the program forgets to close it, a cleaner does.
 *
 * <p>The kernel gives a handle's number to another file once it is closed. So a close waits for the calls in progress:
 * the last of them closes the handle.
 */
final class CachedContent implements Content {
    private record Closer(int handle) implements Runnable {
        @Override
        public void run() {
            Storage.close(handle);
        }
    }

    /** The most that the runtime moves in one call. */
    private static final int MOST_AT_ONCE = 128 << 10;

    private final Object key;
    private final int handle;
    private final Cleaner.Cleanable cleanable;
    /** The calls in progress, and one more until it is closed. */
    private int users = 1;
    private boolean isClosed;

    CachedContent(Object key, int handle) {
        this.key = key;
        this.handle = handle;
        cleanable = CleanerFactory.cleaner().register(this, new Closer(handle));
    }

    private synchronized void enter() throws IOException {
        if (isClosed) {
            throw Errno.BAD_DESCRIPTOR.exception();
        }
        users++;
    }

    private void leave() {
        synchronized (this) {
            if (--users > 0) {
                return;
            }
        }
        cleanable.clean();
    }

    @Override
    public Object key() {
        return key;
    }

    @Override
    public long size() throws IOException {
        enter();
        try {
            return Storage.checked(Storage.size(handle));
        } finally {
            leave();
        }
    }

    @Override
    public int read(long position, byte[] base, long offset, int count) throws IOException {
        enter();
        try {
            int done = 0;
            for (long part = MOST_AT_ONCE; part == MOST_AT_ONCE && done < count; done += (int) part) {
                int wanted = Math.min(count - done, MOST_AT_ONCE);
                part = Storage.checked(Storage.read(handle, position + done, base, offset + done, wanted));
            }
            return done;
        } finally {
            leave();
        }
    }

    @Override
    public int write(long position, byte[] base, long offset, int count) throws IOException {
        enter();
        try {
            return (int) Storage.checked(Storage.write(handle, position, base, offset, count));
        } finally {
            leave();
        }
    }

    @Override
    public void resize(long size) throws IOException {
        enter();
        try {
            Storage.checked(Storage.resize(handle, size));
        } finally {
            leave();
        }
    }

    @Override
    public void sync(boolean withTimes) throws IOException {
        enter();
        try {
            Storage.checked(Storage.sync(handle, withTimes));
        } finally {
            leave();
        }
    }

    @Override
    public long map(long position, int count, boolean isWritable, boolean isPrivate) throws IOException {
        enter();
        try {
            return Storage.checked(Storage.map(handle, position, count, isWritable, isPrivate));
        } finally {
            leave();
        }
    }

    @Override
    public void close() {
        synchronized (this) {
            if (isClosed) {
                return;
            }
            isClosed = true;
        }
        leave();
    }
}
