package sun.nio.ch;

import burin.fs.nio.MemoryChannel;
import burin.patch.Patch;
import burin.patch.Replace;
import java.io.Closeable;
import java.io.FileDescriptor;
import java.io.FileDescriptorPatch;
import java.nio.channels.FileChannel;

/** Gives the streams of {@code java.io} libcore's channel. The JDK's is never made. */
@Patch(value = "sun.nio.ch.FileChannelImpl", initializer = Patch.Initializer.REPLACE)
final class FileChannelImplPatch {
    @Replace
    public static FileChannel open(
            FileDescriptor descriptor, String path, boolean readable, boolean writable, boolean direct, Object parent) {
        // If the stream is closed there is no file, and the caller closes the channel before anything can use it.
        return new MemoryChannel(FileDescriptorPatch.fileOrNull(descriptor), readable, writable, (Closeable) parent);
    }
}
