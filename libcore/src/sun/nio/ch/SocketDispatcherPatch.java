package sun.nio.ch;

import burin.net.Sockets;
import burin.patch.Only;
import burin.patch.Patch;
import burin.patch.Replace;
import java.io.FileDescriptor;
import java.io.IOException;

/** A dispatcher is what a channel reads, writes and closes through. Each JDK shares those jobs out differently. */
@Patch("sun.nio.ch.SocketDispatcher")
final class SocketDispatcherPatch {
    @Replace
    static int read0(FileDescriptor from, long buffer, int length) throws IOException {
        return Transfers.read(from, buffer, length);
    }

    @Replace
    static long readv0(FileDescriptor from, long vector, int count) throws IOException {
        return Transfers.readVector(from, vector, count);
    }

    @Only({21, 25})
    @Replace
    static int write0(FileDescriptor to, long buffer, int length) throws IOException {
        return Transfers.write(to, buffer, length);
    }

    @Only({21, 25})
    @Replace
    static long writev0(FileDescriptor to, long vector, int count) throws IOException {
        return Transfers.writeVector(to, vector, count, false);
    }
}

@Patch("sun.nio.ch.DatagramDispatcher")
final class DatagramDispatcherPatch {
    @Replace
    static int read0(FileDescriptor from, long buffer, int length) throws IOException {
        return Transfers.read(from, buffer, length);
    }

    @Replace
    static long readv0(FileDescriptor from, long vector, int count) throws IOException {
        return Transfers.readVector(from, vector, count);
    }

    @Replace
    static int write0(FileDescriptor to, long buffer, int length) throws IOException {
        return Transfers.write(to, buffer, length);
    }

    @Replace
    static long writev0(FileDescriptor to, long vector, int count) throws IOException {
        return Transfers.writeVector(to, vector, count, true);
    }
}

/** Here it serves pipes, and sockets in part. Files have a channel of libcore's. */
@Only(17)
@Patch(value = "sun.nio.ch.FileDispatcherImpl", initializer = Patch.Initializer.REPLACE)
final class FileDispatcherImplPatch {
    @Replace
    void close(FileDescriptor pipe) {
        close0(pipe);
    }

    @Replace
    static int read0(FileDescriptor from, long buffer, int length) throws IOException {
        return Transfers.read(from, buffer, length);
    }

    @Replace
    static long readv0(FileDescriptor from, long vector, int count) throws IOException {
        return Transfers.readVector(from, vector, count);
    }

    @Replace
    static int write0(FileDescriptor to, long buffer, int length) throws IOException {
        return Transfers.write(to, buffer, length);
    }

    @Replace
    static long writev0(FileDescriptor to, long vector, int count) throws IOException {
        return Transfers.writeVector(to, vector, count, false);
    }

    @Replace
    static void preClose0(FileDescriptor socket) {
        Sockets.cancel(IOUtil.fdVal(socket));
    }

    @Replace
    static void close0(FileDescriptor socket) {
        Sockets.close(IOUtil.fdVal(socket));
    }
}

@Only({21, 25})
@Patch(value = "sun.nio.ch.UnixDispatcher", initializer = Patch.Initializer.REPLACE)
final class UnixDispatcherPatch {
    @Replace
    static void preClose0(FileDescriptor socket) {
        Sockets.cancel(IOUtil.fdVal(socket));
    }

    @Replace
    static void close0(FileDescriptor socket) {
        Sockets.close(IOUtil.fdVal(socket));
    }
}
