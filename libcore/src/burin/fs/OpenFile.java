package burin.fs;

import java.io.IOException;

/** What a file descriptor stands for. This class is {@code /dev/null}; its subclasses do more. */
public class OpenFile {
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

    private static void checkRange(byte[] array, int offset, int count) {
        if (array.length - offset < count || (offset | count) < 0) {
            throw new IndexOutOfBoundsException();
        }
    }

    /** How many bytes can be read without waiting. */
    public long available() {
        return 0;
    }

    /** The size of the file. A stream has none. */
    public long size() {
        return 0;
    }

    /** Where the next read or write happens. */
    public long position() {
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

    /** The file, unless this is a stream. */
    public RegularFile file() {
        return null;
    }
}
