package burin.fs;

import burin.vm.ImageBytes;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;

/** A file of bytes. One that came with the image is read in place, and copied to the heap when it is first changed. */
public final class RegularFile extends Node {
    private static final int MAX_SIZE = Integer.MAX_VALUE - 8;

    private ImageBytes original;
    /** Zero from {@link #size} on. */
    private byte[] data = new byte[0];
    private int size;
    private final Mappings mappings = new Mappings();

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
        mappings.forEachOverlap(0, size, (shared, skipped, count) -> shared.get(copy.data, skipped, count));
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
        mappings.forEachOverlap((int) position, count, (shared, skipped, n) -> shared.get(target, offset + skipped, n));
        return count;
    }

    /** Writes bytes, after zeros if {@code position} is past the end. */
    public synchronized void write(long position, byte[] source, int offset, int count) throws IOException {
        resize(Math.max(size, Math.min(position, MAX_SIZE) + count));
        System.arraycopy(source, offset, data, (int) position, count);
        mappings.forEachOverlap((int) position, count, (shared, skipped, n) -> shared.put(source, offset + skipped, n));
    }

    /** A buffer that is the file's own bytes, for a range that lies within the file. */
    public synchronized ByteBuffer share(int position, int count) throws IOException {
        ByteBuffer mapped = mappings.find(position, count);
        if (mapped != null) {
            return mapped;
        }
        resize(size);
        byte[] content = new byte[count];
        read(position, content, 0, count);
        return mappings.add(position, content);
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
        mappings.forEachOverlap(length, size - length, (shared, skipped, count) -> shared.put(new byte[count]));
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
