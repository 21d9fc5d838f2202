package jdk.internal.jimage;

import burin.patch.Patch;
import burin.patch.Replace;
import burin.vm.JdkDisk;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/** Where HotSpot hands over its mapping of all {@code lib/modules}, this hands over the index alone. */
@Patch(value = "jdk.internal.jimage.NativeImageBuffer", initializer = Patch.Initializer.REPLACE)
final class NativeImageBufferPatch {
    @Replace
    static ByteBuffer getNativeMap(String path) {
        if (!JdkDisk.isAt(path)) {
            return null;
        }
        ByteBuffer header = JdkDisk.bytesAt(0, ImageHeader.getHeaderSize()).order(ByteOrder.nativeOrder());
        return JdkDisk.start(ImageHeader.readFrom(header.asIntBuffer()).getIndexSize());
    }
}
