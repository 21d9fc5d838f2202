package sun.nio.ch;

import burin.net.Errors;
import burin.net.Sockets;
import java.io.FileDescriptor;
import java.io.FileDescriptorPatch;
import java.io.IOException;
import java.net.PortUnreachableException;
import jdk.internal.misc.Unsafe;
import sun.net.ConnectionResetException;

/**
 * Reads and writes sockets and pipes, with the results that the JDK expects of its dispatchers.
 *
 * <p>A <em>vector</em> is a list in native memory that has an address and a length for each of several buffers.
 */
final class Transfers {
    private static final Unsafe UNSAFE = Unsafe.getUnsafe();
    private static final int ENTRY = 2 * Long.BYTES;
    /** The most that goes through one buffer, so that a vector makes one datagram or as few segments as it can. */
    private static final int MOST_GATHERED = 64 << 10;

    private Transfers() {}

    static int read(FileDescriptor from, long buffer, int length) throws IOException {
        int count = Sockets.receive(IOUtil.fdVal(from), buffer, length, null);
        return switch (count) {
            case 0 -> IOStatus.EOF;
            case Errors.WOULD_BLOCK -> IOStatus.UNAVAILABLE;
            case Errors.CONNECTION_RESET -> throw new ConnectionResetException("Connection reset");
            case Errors.CONNECTION_REFUSED -> throw new PortUnreachableException();
            default -> Errors.checkPlainly(count);
        };
    }

    /** In blocking mode this writes everything, unless an error comes after some. */
    static int write(FileDescriptor to, long buffer, int length) throws IOException {
        int socket = IOUtil.fdVal(to);
        for (int done = 0; ; Sockets.await(socket, Sockets.WRITE, -1)) {
            int count = Sockets.send(socket, buffer + done, length - done, null);
            if (count < 0 && done == 0) {
                return switch (count) {
                    case Errors.WOULD_BLOCK -> IOStatus.UNAVAILABLE;
                    case Errors.CONNECTION_REFUSED -> throw new PortUnreachableException();
                    default -> Errors.checkPlainly(count);
                };
            }
            done += Math.max(count, 0);
            if (done == length || count < 0 && count != Errors.WOULD_BLOCK || !FileDescriptorPatch.isBlocking(to)) {
                return done;
            }
        }
    }

    private static long addressIn(long vector, int index) {
        return UNSAFE.getLong(vector + ENTRY * index);
    }

    private static int lengthIn(long vector, int index) {
        return (int) UNSAFE.getLong(vector + ENTRY * index + Long.BYTES);
    }

    private static long totalOf(long vector, int count) {
        long total = 0;
        for (int i = 0; i < count; i++) {
            total += lengthIn(vector, i);
        }
        return total;
    }

    static long readVector(FileDescriptor from, long vector, int count) throws IOException {
        int room = (int) Math.min(totalOf(vector, count), MOST_GATHERED);
        long whole = UNSAFE.allocateMemory(room);
        try {
            int length = read(from, whole, room);
            for (int i = 0, done = 0; done < length; done += lengthIn(vector, i++)) {
                UNSAFE.copyMemory(whole + done, addressIn(vector, i), Math.min(lengthIn(vector, i), length - done));
            }
            return length;
        } finally {
            UNSAFE.freeMemory(whole);
        }
    }

    static long writeVector(FileDescriptor to, long vector, int count, boolean isDatagram) throws IOException {
        long total = totalOf(vector, count);
        if (total > MOST_GATHERED && !isDatagram) {
            return writeEach(to, vector, count);
        }
        // A datagram that is cut off here is still too long to be sent.
        int length = (int) Math.min(total, MOST_GATHERED);
        long whole = UNSAFE.allocateMemory(length);
        try {
            for (int i = 0, done = 0; done < length; done += lengthIn(vector, i++)) {
                UNSAFE.copyMemory(addressIn(vector, i), whole + done, Math.min(lengthIn(vector, i), length - done));
            }
            return write(to, whole, length);
        } finally {
            UNSAFE.freeMemory(whole);
        }
    }

    private static long writeEach(FileDescriptor to, long vector, int count) throws IOException {
        long done = 0;
        for (int i = 0; i < count; i++) {
            if (done > 0 && FileDescriptorPatch.isBlocking(to)) {
                Sockets.await(IOUtil.fdVal(to), Sockets.WRITE, -1);
            }
            int written = write(to, addressIn(vector, i), lengthIn(vector, i));
            if (written < lengthIn(vector, i)) {
                return done == 0 ? written : done + Math.max(written, 0);
            }
            done += written;
        }
        return done;
    }
}
