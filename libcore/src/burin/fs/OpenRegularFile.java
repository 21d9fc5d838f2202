package burin.fs;

import java.io.IOException;

/** A regular file and a position in it, or a directory that has been opened to be synced. */
public final class OpenRegularFile extends OpenFile {
    /** The kernel may take a write in parts, and no other append must come between those. Files share these locks. */
    private static final class Appends {
        private static final Object[] LOCKS = new Object[61];

        static {
            for (int i = 0; i < LOCKS.length; i++) {
                LOCKS[i] = new Object();
            }
        }

        static Object lockOf(Content content) {
            return LOCKS[Math.floorMod(content.key().hashCode(), LOCKS.length)];
        }
    }

    private final Content content;
    /** Its real path when it was opened. */
    private final String path;
    private final int access;
    private final boolean isDirectory;
    private long position;

    OpenRegularFile(Content content, String path, int access, boolean isDirectory) {
        this.content = content;
        this.path = path;
        this.access = access;
        this.isDirectory = isDirectory;
    }

    private boolean has(int flags) {
        return (access & flags) != 0;
    }

    private synchronized int readAt(byte[] base, long offset, int count) throws IOException {
        if (!has(Access.READ) || isDirectory) {
            throw (isDirectory ? Errno.IS_A_DIRECTORY : Errno.BAD_DESCRIPTOR).exception();
        }
        int read = content.read(position, base, offset, count);
        position += read;
        return read == 0 && count > 0 ? -1 : read;
    }

    private synchronized int writeAt(byte[] base, long offset, int count, boolean isWhole) throws IOException {
        if (!has(Access.WRITE)) {
            throw Errno.BAD_DESCRIPTOR.exception();
        }
        int done;
        synchronized (has(Access.APPEND) ? Appends.lockOf(content) : this) {
            done = writeParts(base, offset, count, isWhole);
        }
        changed();
        return done;
    }

    /** A failure after the first byte ends the write early, unless {@code isWhole}. */
    private int writeParts(byte[] base, long offset, int count, boolean isWhole) throws IOException {
        int done = 0;
        try {
            while (done < count) {
                long start = has(Access.APPEND) ? Content.END : position + done;
                done += content.write(start, base, offset + done, count - done);
            }
        } catch (IOException e) {
            if (isWhole || done == 0) {
                throw e;
            }
        } finally {
            position += done;
        }
        return done;
    }

    private void changed() throws IOException {
        if (has(Access.SYNC | Access.SYNC_CONTENT)) {
            content.sync(has(Access.SYNC));
        }
        Watches.tellOfWrite(path, content.key());
    }

    @Override
    protected int readSome(byte[] target, int offset, int count) throws IOException {
        return readAt(target, Content.ARRAY + offset, count);
    }

    @Override
    public int read(long address, int count) throws IOException {
        return readAt(null, address, count);
    }

    @Override
    protected void writeAll(byte[] source, int offset, int count) throws IOException {
        writeAt(source, Content.ARRAY + offset, count, true);
    }

    @Override
    public int writeSome(byte[] source, int offset, int count) throws IOException {
        checkRange(source, offset, count);
        return writeAt(source, Content.ARRAY + offset, count, false);
    }

    @Override
    public int write(long address, int count) throws IOException {
        return writeAt(null, address, count, false);
    }

    @Override
    public long available() throws IOException {
        return Math.max(0, size() - position());
    }

    @Override
    public long size() throws IOException {
        return content.size();
    }

    @Override
    public synchronized long position() throws IOException {
        return has(Access.APPEND) ? size() : position;
    }

    @Override
    public synchronized void seek(long newPosition) throws IOException {
        if (newPosition < 0) {
            throw Errno.INVALID.exception();
        }
        position = newPosition;
    }

    @Override
    public OpenFile at(long start) throws IOException {
        OpenFile other = new OpenRegularFile(content, path, access, isDirectory);
        other.seek(start);
        return other;
    }

    @Override
    public synchronized void resize(long size) throws IOException {
        if (size < 0 || !has(Access.WRITE)) {
            throw Errno.INVALID.exception();
        }
        content.resize(size);
        position = Math.min(position, size);
        changed();
    }

    @Override
    public Content content() {
        return isDirectory ? null : content;
    }

    @Override
    public void sync(boolean withTimes) throws IOException {
        content.sync(withTimes);
    }

    @Override
    public void close() {
        content.close();
    }
}
