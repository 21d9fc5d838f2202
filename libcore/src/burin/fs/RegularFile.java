package burin.fs;

import burin.vm.ImageBytes;
import burin.vm.Unsupported;
import java.io.IOException;
import java.util.Arrays;
import java.util.TreeMap;
import jdk.internal.misc.Unsafe;

/**
 * A file in memory.
 *
 * <p>Its bytes are in the heap, in chunks, and a chunk that was never written is a hole. A file that came with the
 * image is read in place, and a chunk of it is copied when that is first changed. A mapping needs bytes that do not
 * move, so once a file has been mapped, the kernel's page cache has all of it.
 */
public final class RegularFile extends Node implements Content {
    private static final int CHUNK = 64 << 10;

    /** Heap that is given up when files have filled the rest, so that the program can hear of that and deal with it. */
    private static byte[] spare;

    private ImageBytes original;
    /** How much of the original the file still has. */
    private long originalSize;
    /** By position. One may be shorter than {@link #CHUNK}, and has zeros from the end of the file on. */
    private TreeMap<Long, byte[]> chunks;
    private long size;
    private volatile Content cached;

    /** An empty file. */
    RegularFile(int permissions) {
        super(Facts.FILE | permissions);
    }

    /** A file that holds {@code original}. */
    public RegularFile(ImageBytes original) {
        this(0644);
        this.original = original;
        size = originalSize = original.length();
    }

    @Override
    public Object key() {
        return this;
    }

    @Override
    long length() {
        try {
            return size();
        } catch (IOException e) {
            throw new InternalError("a file in RAM has no size", e);
        }
    }

    @Override
    public synchronized long size() throws IOException {
        return cached != null ? cached.size() : size;
    }

    private byte[] chunk(long start) {
        return chunks == null ? null : chunks.get(start);
    }

    @Override
    public synchronized int read(long position, byte[] base, long offset, int wanted) throws IOException {
        if (cached != null) {
            return cached.read(position, base, offset, wanted);
        }
        Unsafe unsafe = Unsafe.getUnsafe();
        int total = (int) Math.max(0, Math.min(wanted, size - position));
        for (int done = 0, count; done < total; done += count) {
            long at = position + done;
            int within = (int) (at % CHUNK);
            byte[] chunk = chunk(at - within);
            count = Math.min(total - done, CHUNK - within);
            int stored = (int) Math.max(0, Math.min(count, chunk != null ? chunk.length - within : originalSize - at));
            if (chunk != null) {
                unsafe.copyMemory(chunk, ARRAY + within, base, offset + done, stored);
            } else if (stored > 0 && base != null) {
                original.read((int) at, base, (int) (offset - ARRAY) + done, stored);
            } else if (stored > 0) {
                byte[] bytes = new byte[stored];
                original.read((int) at, bytes, 0, stored);
                unsafe.copyMemory(bytes, ARRAY, null, offset + done, stored);
            }
            unsafe.setMemory(base, offset + done + stored, count - stored, (byte) 0);
        }
        return total;
    }

    /** Gives the chunk at {@code start} at least {@code length} bytes of its own. That changes nothing in the file. */
    private void reserve(long start, int length) throws IOException {
        byte[] old = chunk(start);
        if (old == null || old.length < length) {
            int kept = old != null ? old.length : (int) Math.max(0, Math.min(CHUNK, originalSize - start));
            // A file that has filled one chunk is likely to fill the next.
            boolean isGrowing = start > 0 && chunk(start - CHUNK) != null && chunk(start - CHUNK).length == CHUNK;
            byte[] chunk = new byte[isGrowing ? CHUNK : Math.min(CHUNK, Math.max(length, 2 * kept))];
            read(start, chunk, ARRAY, kept);
            chunks = chunks == null ? new TreeMap<>() : chunks;
            chunks.put(start, chunk);
        }
    }

    /** It writes all of the bytes, or fails and changes nothing. */
    @Override
    public synchronized int write(long given, byte[] base, long offset, int count) throws IOException {
        long position = given == END ? size() : given;
        long end = position + count;
        if (end < 0) {
            throw Errno.TOO_LARGE.exception();
        }
        try {
            spare = spare == null && end > CHUNK ? new byte[4 * CHUNK] : spare;
            if (cached != null) {
                int written = cached.write(position, base, offset, count);
                touch();
                return written;
            }
            for (long start = position - position % CHUNK; start < end && start >= 0; start += CHUNK) {
                reserve(start, (int) Math.min(CHUNK, end - start));
            }
        } catch (OutOfMemoryError e) {
            spare = null;
            dropFrom(size);
            throw Errno.NO_SPACE.exception();
        }
        for (int done = 0, part; done < count; done += part) {
            int within = (int) ((position + done) % CHUNK);
            part = Math.min(count - done, CHUNK - within);
            Unsafe.getUnsafe().copyMemory(base, offset + done, chunk(position + done - within), ARRAY + within, part);
        }
        size = Math.max(size, end);
        touch();
        return count;
    }

    private void dropFrom(long position) {
        while (chunks != null && !chunks.isEmpty() && chunks.lastKey() >= position) {
            chunks.pollLastEntry();
        }
        int within = (int) (position % CHUNK);
        byte[] last = chunk(position - within);
        if (last != null && within < last.length) {
            Arrays.fill(last, within, last.length, (byte) 0);
        }
        originalSize = Math.min(originalSize, position);
    }

    @Override
    public synchronized void resize(long newSize) throws IOException {
        if (cached != null) {
            cached.resize(newSize);
        } else {
            dropFrom(Math.min(size, newSize));
            size = newSize;
        }
        touch();
    }

    @Override
    public void sync(boolean withTimes) {}

    @Override
    public synchronized long map(long position, int count, boolean isWritable, boolean isPrivate) throws IOException {
        if (cached == null) {
            if (!Storage.isPresent()) {
                throw Unsupported.feature("mappings on a kernel that has no page cache");
            }
            Content moved = new CachedContent(this, (int) Storage.checked(Storage.openAnonymous()));
            try {
                moveTo(moved);
            } catch (OutOfMemoryError e) {
                moved.close();
                throw new IOException("Map failed", e);
            }
            cached = moved;
            chunks = null;
            size = originalSize = 0;
        }
        return cached.map(position, count, isWritable, isPrivate);
    }

    /** Copies all but the holes. */
    private void moveTo(Content target) throws IOException {
        byte[] bytes = new byte[(int) Math.min(size, CHUNK)];
        for (Long start = 0L; start != null && start < size; ) {
            int count = read(start, bytes, ARRAY, bytes.length);
            for (int done = 0; done < count; ) {
                done += target.write(start + done, bytes, ARRAY + done, count - done);
            }
            if (start + CHUNK < originalSize) {
                start += CHUNK;
            } else {
                start = chunks == null ? null : chunks.higherKey(start);
            }
        }
        target.resize(size);
    }

    /** The collector frees a file that has no name and is not open. */
    @Override
    public void close() {}
}
