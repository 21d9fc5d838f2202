package java.nio;

import burin.patch.Only;
import burin.patch.Patch;
import burin.patch.Shadow;

/** Opens the constructor that the JDK has for JNI. */
@Patch("java.nio.DirectByteBuffer")
public final class DirectByteBufferPatch {
    /** A buffer over memory that it does not own. */
    @Shadow
    public static native ByteBuffer at(long address, int capacity);
}

@Only(17)
@Patch("java.nio.DirectByteBuffer")
final class DirectByteBufferPatch17 {
    @Shadow
    private DirectByteBufferPatch17(long address, int capacity) {}

    public static ByteBuffer at(long address, int capacity) {
        return (ByteBuffer) (Object) new DirectByteBufferPatch17(address, capacity);
    }
}

@Only({21, 25})
@Patch("java.nio.DirectByteBuffer")
final class DirectByteBufferPatch21 {
    @Shadow
    private DirectByteBufferPatch21(long address, long capacity) {}

    public static ByteBuffer at(long address, int capacity) {
        return (ByteBuffer) (Object) new DirectByteBufferPatch21(address, capacity);
    }
}
