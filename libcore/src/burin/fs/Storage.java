package burin.fs;

import java.io.IOException;

/**
 * The kernel's volumes and its page cache. A method that returns a {@code long} fails with a negative one.
 *
 * <p>An image that {@code --shrink} has left this class out of gets the kernel that has neither.
 */
public final class Storage {
    /** The length of the array that gets a file's facts. */
    static final int FACTS = 12;

    private Storage() {}

    static native boolean isPresent();

    static native String[] mounts();

    static native long facts(int volume, String path, long[] facts);

    static native byte[] text(int volume, String path, boolean isLink, long[] failure);

    static native long create(int volume, String path, int mode, String other);

    static native long delete(int volume, String path);

    static native long rename(int volume, String from, String to);

    static native long change(int volume, String path, int permissions, long[] times);

    static native long space(int volume, long[] space);

    static native long open(int volume, String path, int access, int permissions, long[] facts);

    static native long openAnonymous();

    static native void close(int file);

    static native long read(int file, long position, byte[] base, long offset, int count);

    static native long write(int file, long position, byte[] base, long offset, int count);

    static native long size(int file);

    static native long resize(int file, long size);

    static native long sync(int file, boolean withTimes);

    static native long map(int file, long position, int count, boolean isWritable, boolean isPrivate);

    private static native long syncMapping(long address);

    /** Ends the mapping that holds {@code address}. */
    public static native void unmap(long address);

    /** Whether all of a range of one mapping is in RAM. */
    public static native boolean isLoaded(long address, long length);

    /** Returns once the file that is mapped at {@code address} is on its device. */
    public static void force(long address) throws IOException {
        checked(syncMapping(address));
    }

    static Errno errno(long result) {
        return Errno.values()[(int) -result - 1];
    }

    static long checked(long result) throws IOException {
        if (result < 0) {
            throw errno(result).exception();
        }
        return result;
    }
}
