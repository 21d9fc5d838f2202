package sun.nio.ch;

import burin.net.Errors;
import burin.net.Sockets;
import burin.patch.Only;
import burin.patch.Patch;
import burin.patch.Replace;
import java.io.FileDescriptor;
import java.io.FileDescriptorPatch;
import java.io.IOException;
import jdk.internal.access.SharedSecrets;

/** Descriptors and pipes. */
@Patch("sun.nio.ch.IOUtil")
final class IOUtilPatch {
    @Replace
    public static int fdVal(FileDescriptor descriptor) {
        return SharedSecrets.getJavaIOFileDescriptorAccess().get(descriptor);
    }

    @Replace
    static void setfdVal(FileDescriptor descriptor, int number) {
        SharedSecrets.getJavaIOFileDescriptorAccess().set(descriptor, number);
    }

    @Replace
    public static void configureBlocking(FileDescriptor descriptor, boolean isBlocking) {
        FileDescriptorPatch.setBlocking(descriptor, isBlocking);
    }

    @Replace
    static long makePipe(boolean isBlocking) throws IOException {
        long ends = Sockets.openPipe();
        Errors.checkPlainly(Math.min(ends, 0));
        return ends;
    }

    @Replace
    static int fdLimit() {
        return 1 << 16;
    }

    @Replace
    static int iovMax() {
        return 1024;
    }

    @Only({21, 25})
    @Replace
    static long writevMax() {
        return Integer.MAX_VALUE;
    }
}

/** The JDK signals a thread to end its wait for a socket that is being closed. Here the closing itself does that. */
@Patch(value = "sun.nio.ch.NativeThread", initializer = Patch.Initializer.REPLACE)
final class NativeThreadPatch {
    /** Any number will do but 0, which is no thread, and -1, which is a virtual one. */
    @Replace(formerly = "current")
    static long current0() {
        return 1;
    }

    @Replace(formerly = "signal")
    static void signal0(long thread) {}

    @Only({21, 25})
    @Replace
    private static boolean supportPendingSignals0() {
        return false;
    }
}
