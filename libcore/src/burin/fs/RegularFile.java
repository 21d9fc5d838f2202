package burin.fs;

import burin.vm.ImageBytes;
import java.io.IOException;
import java.util.Arrays;

/** A file of bytes. One that came with the image is read in place, and copied to the heap when it is first changed. */
public final class RegularFile extends Node {
    private static final int MAX_SIZE = Integer.MAX_VALUE - 8;

    private ImageBytes original;
    /** Zero from {@link #size} on. */
    private byte[] data = new byte[0];
    private int size;

    /** An empty file. */
    public RegularFile() {
        super(0644);
    }

    /** A file that holds {@code original}. */
    public RegularFile(ImageBytes original) {
        this();
        this.original = original;
        size = original.length();
    }

    @Override
    public synchronized long size() {
        return size;
    }

    @Override
    public synchronized RegularFile copy() {
        RegularFile copy = new RegularFile();
        copy.original = original;
        copy.data = Arrays.copyOf(data, Math.min(size, data.length));
        copy.size = size;
        return copy;
    }

    /** Reads up to {@code wanted} bytes, and returns how many, or -1 at the end. */
    public synchronized int read(long position, byte[] target, int offset, int wanted) {
        if (position >= size) {
            return -1;
        }
        int count = Math.min(wanted, size - (int) position);
        if (original != null) {
            original.read((int) position, target, offset, count);
        } else {
            System.arraycopy(data, (int) position, target, offset, count);
        }
        return count;
    }

    /** Writes bytes, after zeros if {@code position} is past the end. */
    public synchronized void write(long position, byte[] source, int offset, int count) throws IOException {
        resize(Math.max(size, Math.min(position, MAX_SIZE) + count));
        System.arraycopy(source, offset, data, (int) position, count);
    }

    /** Cuts the file, or extends it with zeros. A failure changes nothing. */
    public synchronized void resize(long newSize) throws IOException {
        if (newSize > MAX_SIZE) {
            throw Errno.NO_SPACE.exception();
        }
        int length = (int) newSize;
        if (original != null || length > data.length || length < size / 2) {
            long preferred = length > size ? Math.max(length, 2L * size) : length;
            byte[] moved = allocate((int) Math.min(preferred, MAX_SIZE), length);
            read(0, moved, 0, Math.min(size, length));
            data = moved;
            original = null;
        } else if (length < size) {
            Arrays.fill(data, length, size, (byte) 0);
        }
        size = length;
        touch();
    }

    private static byte[] allocate(int preferred, int least) throws IOException {
        try {
            return new byte[preferred];
        } catch (OutOfMemoryError e) {
            if (preferred == least) {
                throw Errno.NO_SPACE.exception();
            }
            return allocate(least, least);
        }
    }
}
