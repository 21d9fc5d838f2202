package burin.fs;

import java.io.IOException;

/** A regular file and a position in it. */
public final class OpenRegularFile extends OpenFile {
    private final RegularFile file;
    private final int access;
    private long position;

    OpenRegularFile(RegularFile file, int access) {
        this.file = file;
        this.access = access;
    }

    private void require(int right) throws IOException {
        if ((access & right) == 0) {
            throw Errno.BAD_DESCRIPTOR.exception();
        }
    }

    @Override
    protected synchronized int readSome(byte[] target, int offset, int count) throws IOException {
        require(Access.READ);
        int read = file.read(position, target, offset, count);
        position += Math.max(read, 0);
        return read;
    }

    @Override
    protected synchronized void writeAll(byte[] source, int offset, int count) throws IOException {
        require(Access.WRITE);
        synchronized (file) {
            long start = position();
            file.write(start, source, offset, count);
            position = start + count;
        }
    }

    @Override
    public long available() {
        return Math.max(0, size() - position());
    }

    @Override
    public long size() {
        return file.size();
    }

    @Override
    public synchronized long position() {
        return (access & Access.APPEND) != 0 ? size() : position;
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
        OpenFile other = new OpenRegularFile(file, access);
        other.seek(start);
        return other;
    }

    @Override
    public synchronized void resize(long size) throws IOException {
        if (size < 0 || (access & Access.WRITE) == 0) {
            throw Errno.INVALID.exception();
        }
        file.resize(size);
        position = Math.min(position, size);
    }

    @Override
    public RegularFile file() {
        return file;
    }
}
