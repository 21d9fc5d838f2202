package burin.fs;

import java.io.IOException;
import jdk.internal.misc.UnsafePatch;

/**
 * The bytes of a file that is open.
 *
 * <p>A range of memory is named as {@code Unsafe} names it: by a byte array and an offset from the start of that
 * object, or by null and an address.
 */
public interface Content {
    /** The position of a write that goes to the end, wherever that is by then. */
    long END = -1;
    /** The offset of the first element of an array of bytes. */
    long ARRAY = UnsafePatch.baseOf(byte[].class);

    /** As in {@link Facts}. */
    Object key();

    /** The file's size. */
    long size() throws IOException;

    /** Reads up to {@code count} bytes, and returns how many. That is fewer only at the end of the file. */
    int read(long position, byte[] base, long offset, int count) throws IOException;

    /** Writes some of {@code count} bytes, and returns how many. A position past the end leaves a hole. */
    int write(long position, byte[] base, long offset, int count) throws IOException;

    /** Cuts the file, or extends it with a hole. */
    void resize(long size) throws IOException;

    /** Returns once the content is on its device, and the file's times too if {@code withTimes}. */
    void sync(boolean withTimes) throws IOException;

    /** Maps a range that is not empty, and returns the address of its first byte. */
    long map(long position, int count, boolean isWritable, boolean isPrivate) throws IOException;

    /** Says that whoever opened it is done. Its mappings stay. */
    void close();
}
