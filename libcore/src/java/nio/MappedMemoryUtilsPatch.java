package java.nio;

import burin.fs.Storage;
import burin.patch.Patch;
import burin.patch.Replace;
import java.io.FileDescriptor;
import java.io.IOException;

/** Ties {@link MappedByteBuffer} to the kernel's mappings. */
@Patch("java.nio.MappedMemoryUtils")
final class MappedMemoryUtilsPatch {
    @Replace
    private static boolean isLoaded0(long address, long length, long pages) {
        return Storage.isLoaded(address, length);
    }

    /** This is only advice. The JDK goes on to touch each page. */
    @Replace
    private static void load0(long address, long length) {}

    /** So is this, and the cache gives pages up by itself. */
    @Replace
    private static void unload0(long address, long length) {}

    @Replace
    private static void force0(FileDescriptor file, long address, long length) throws IOException {
        Storage.force(address);
    }
}
