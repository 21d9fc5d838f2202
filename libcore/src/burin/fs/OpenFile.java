package burin.fs;

import java.io.IOException;
import jdk.internal.misc.Unsafe;

/** What a file descriptor stands for. This class is {@code /dev/null}; its subclasses do more. */
public class OpenFile {
    /** The most that passes through a temporary array at once. */
    private static final int CHUNK = 64 << 10;

    OpenFile() {}

    /** Reads at least one byte and at most {@code count}, which is positive. Returns how many, or -1 at the end. */
    protected int readSome(byte[] target, int offset, int count) throws IOException {
        return -1;
    }

    /** Writes {@code count} bytes, which is positive. */
    protected void writeAll(byte[] source, int offset, int count) throws IOException {}

    /** As {@link InputStream#read(byte[], int, int)}. */
    public final int read(byte[] target, int offset, int count) throws IOException {
        checkRange(target, offset, count);
        return count == 0 ? 0 : readSome(target, offset, count);
    }

    /** As {@link InputStream#read()}. */
    public final int read() throws IOException {
        byte[] single = new byte[1];
        return readSome(single, 0, 1) < 0 ? -1 : single[0] & 0xff;
    }

    /** As {@link OutputStream#write(byte[], int, int)}. */
    public final void write(byte[] source, int offset, int count) throws IOException {
        checkRange(source, offset, count);
        if (count > 0) {
            writeAll(source, offset, count);
        }
    }

    /** As {@link OutputStream#write(int)}. */
    public final void write(int value) throws IOException {
        writeAll(new byte[] {(byte) value}, 0, 1);
    }

    static void checkRange(byte[] array, int offset, int count) {
        if (array.length - offset < count || (offset | count) < 0) {
            throw new IndexOutOfBoundsException();
        }
    }

    /** How many bytes can be read without waiting. */
    public long available() throws IOException {
        return 0;
    }

    /** The size of the file. A stream has none. */
    public long size() throws IOException {
        return 0;
    }

    /** Where the next read or write happens. */
    public long position() throws IOException {
        return 0;
    }

    /** Moves that place. */
    public void seek(long position) throws IOException {
        throw Errno.NOT_SEEKABLE.exception();
    }

    /** The same file with the same rights, at a position of its own. */
    public OpenFile at(long position) throws IOException {
        throw Errno.NOT_SEEKABLE.exception();
    }

    /** Cuts the file, or extends it with zeros. */
    public void resize(long size) throws IOException {
        throw Errno.INVALID.exception();
    }

    /** Reads into memory outside the heap, as {@link #read(byte[], int, int)} does into an array. */
    public int read(long address, int count) throws IOException {
        byte[] bytes = new byte[Math.min(count, CHUNK)];
        int read = read(bytes, 0, bytes.length);
        Unsafe.getUnsafe().copyMemory(bytes, Content.ARRAY, null, address, Math.max(read, 0));
        return read;
    }

    /** Writes at least one of {@code count} bytes from there, and returns how many. */
    public int write(long address, int count) throws IOException {
        byte[] bytes = new byte[Math.min(count, CHUNK)];
        Unsafe.getUnsafe().copyMemory(null, address, bytes, Content.ARRAY, bytes.length);
        return writeSome(bytes, 0, bytes.length);
    }

    /** Writes at least one of {@code count} bytes, and returns how many. It fails only if it has written none. */
    public int writeSome(byte[] source, int offset, int count) throws IOException {
        write(source, offset, count);
        return count;
    }

    /** The file's bytes, unless this is a stream. */
    public Content content() {
        return null;
    }

    /** Returns once the file is on its device. A stream has nothing to wait for. */
    public void sync(boolean withTimes) throws IOException {}

    /** Gives up the file. A stream stays open. */
    public void close() {}
}
