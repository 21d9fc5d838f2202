package sun.nio.ch;

import burin.fs.nio.TreeChannel;
import burin.patch.Only;
import burin.patch.Patch;
import burin.patch.Replace;
import java.io.Closeable;
import java.io.FileDescriptor;
import java.io.FileDescriptorPatch;
import java.nio.channels.FileChannel;

/** Gives the streams of {@code java.io} libcore's channel. The JDK's is never made. */
@Patch(value = "sun.nio.ch.FileChannelImpl", initializer = Patch.Initializer.REPLACE)
final class FileChannelImplPatch {
    @Only(17)
    @Replace
    public static FileChannel open(
            FileDescriptor file, String path, boolean reads, boolean writes, boolean direct, Object parent) {
        return channel(file, reads, writes, (Closeable) parent);
    }

    @Only(21)
    @Replace
    public static FileChannel open(
            FileDescriptor file, String path, boolean reads, boolean writes, boolean direct, Closeable parent) {
        return channel(file, reads, writes, parent);
    }

    @Only(25)
    @Replace
    public static FileChannel open(FileDescriptor file, String path, boolean reads, boolean writes, boolean syncs,
            boolean direct, Closeable parent) {
        return channel(file, reads, writes, parent);
    }

    /** If the stream is closed there is no file, and the caller closes the channel before anything can use it. */
    private static FileChannel channel(FileDescriptor descriptor, boolean reads, boolean writes, Closeable parent) {
        return new TreeChannel(FileDescriptorPatch.fileOrNull(descriptor), reads, writes, true, parent);
    }
}
