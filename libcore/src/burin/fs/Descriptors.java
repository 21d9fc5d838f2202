package burin.fs;

import java.io.FileDescriptor;
import java.lang.ref.WeakReference;
import java.util.Arrays;

/**
 * Gives each open file of {@code java.io} a number. Those are the odd ones from 3 on, since sockets have the even ones.
 *
 * <p>The table does not keep a file open. The number of one that is dropped unclosed is free after the next collection.
 */
public final class Descriptors {
    private static final int FIRST = 3;
    private static final int MOST = 1 << 16;

    private static WeakReference<?>[] files = new WeakReference<?>[16];
    /** Where the next search starts. */
    private static int next;

    private Descriptors() {}

    /** A number for {@code file}, which is its own until it is released or {@code file} is garbage. */
    public static synchronized int take(FileDescriptor file) throws Failure {
        if (!findFree()) {
            if (files.length < MOST) {
                files = Arrays.copyOf(files, 2 * files.length);
            } else {
                System.gc();
            }
            if (!findFree()) {
                throw Errno.TOO_MANY_OPEN.failure();
            }
        }
        files[next] = new WeakReference<>(file);
        return FIRST + 2 * next;
    }

    private static boolean findFree() {
        for (int tries = files.length; tries > 0; tries--, next = (next + 1) % files.length) {
            if (files[next] == null || files[next].refersTo(null)) {
                return true;
            }
        }
        return false;
    }

    /** Frees the number of a file that is closed. Any other number is left alone. */
    public static synchronized void release(int number) {
        if (number >= FIRST && number % 2 == 1) {
            files[(number - FIRST) / 2] = null;
        }
    }
}
