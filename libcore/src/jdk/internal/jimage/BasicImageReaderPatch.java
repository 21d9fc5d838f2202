package jdk.internal.jimage;

import burin.patch.Patch;
import burin.patch.Replace;
import burin.patch.Shadow;
import burin.vm.JdkDisk;
import java.nio.ByteBuffer;

/** Reads from the {@link JdkDisk} what lies beyond the index. */
@Patch("jdk.internal.jimage.BasicImageReader")
final class BasicImageReaderPatch {
    @Shadow private String name;

    @Shadow
    private native ByteBuffer readFromFile(long offset, long size);

    @Replace(keepAs = "readFromFile")
    private ByteBuffer readBuffer(long offset, long size) {
        return JdkDisk.isAt(name) ? JdkDisk.bytesAt(offset, Math.toIntExact(size)) : readFromFile(offset, size);
    }
}
