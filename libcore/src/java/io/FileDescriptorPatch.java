package java.io;

import burin.fs.Console;
import burin.fs.Descriptors;
import burin.fs.Failure;
import burin.fs.FileTree;
import burin.fs.OpenFile;
import burin.patch.Patch;
import burin.patch.Replace;
import burin.patch.Shadow;

/** A descriptor holds its open file. One that is never closed is cleaned up once that is garbage. */
@Patch("java.io.FileDescriptor")
public final class FileDescriptorPatch {
    private static final int CLOSED = -1;

    @Shadow private int fd;
    @Shadow private long handle;

    private volatile OpenFile file;
    /** Whether it is a socket or a pipe whose writes must not wait. */
    private volatile boolean isNonBlocking;

    @Replace
    private FileDescriptorPatch(int standard) {
        fd = standard;
        handle = CLOSED;
        file = new Console(standard);
    }

    /** What {@code descriptor} stands for, unless it is closed. */
    public static OpenFile fileOrNull(FileDescriptor descriptor) {
        return ((FileDescriptorPatch) (Object) descriptor).file;
    }

    /** Whether a write to this socket or pipe waits until it is all taken. */
    public static boolean isBlocking(FileDescriptor descriptor) {
        return !((FileDescriptorPatch) (Object) descriptor).isNonBlocking;
    }

    /** Sets that. */
    public static void setBlocking(FileDescriptor descriptor, boolean isBlocking) {
        ((FileDescriptorPatch) (Object) descriptor).isNonBlocking = !isBlocking;
    }

    static OpenFile fileOf(FileDescriptor descriptor) throws IOException {
        OpenFile file = fileOrNull(descriptor);
        if (file == null) {
            throw new IOException("Stream Closed");
        }
        return file;
    }

    /** Opens {@code path} for a stream, with {@link Access} flags. */
    static void open(FileDescriptor descriptor, String path, int access) throws FileNotFoundException {
        FileDescriptorPatch fields = (FileDescriptorPatch) (Object) descriptor;
        try {
            fields.file = FileTree.open(path, access, 0644);
            fields.fd = Descriptors.take(descriptor);
        } catch (Failure | IOException e) {
            fields.close0();
            throw new FileNotFoundException(path + " (" + e.getMessage() + ")");
        }
    }

    @Replace
    private void close0() {
        Descriptors.release(fd);
        fd = CLOSED;
        OpenFile closed = file;
        file = null;
        if (closed != null) {
            closed.close();
        }
    }

    @Replace(formerly = "sync")
    private void sync0() throws SyncFailedException {
        try {
            fileOf((FileDescriptor) (Object) this).sync(true);
        } catch (IOException e) {
            throw (SyncFailedException) new SyncFailedException("sync failed").initCause(e);
        }
    }
}
