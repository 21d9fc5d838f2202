package java.nio;

import burin.fs.Storage;
import burin.patch.Only;
import burin.patch.Patch;
import burin.patch.Shadow;
import java.io.FileDescriptor;

/** Makes the buffers of mappings, whose constructors only this package can reach. */
public final class MappedBuffers {
    private record Unmapper(long address) implements Runnable {
        @Override
        public void run() {
            Storage.unmap(address);
        }
    }

    private MappedBuffers() {}

    /** A buffer that ends the mapping at {@code address} when it is cleaned. One of no bytes has no mapping. */
    public static MappedByteBuffer of(long address, int size, boolean isWritable) {
        Runnable unmapper = size == 0 ? null : new Unmapper(address);
        // The JDK takes a buffer to be mapped if it has a descriptor, and makes no other use of that.
        return MappedBuffersByRelease.make(size, address, new FileDescriptor(), unmapper, isWritable);
    }

    /** Where the content of any direct buffer starts. */
    public static long addressOf(ByteBuffer buffer) {
        return buffer.address;
    }
}

/** The last parameter of those constructors has another type from JDK 21 on. */
@Patch("java.nio.MappedByteBuffer")
final class MappedBuffersByRelease {
    @Shadow
    static native MappedByteBuffer make(int size, long address, FileDescriptor file, Runnable end, boolean isWritable);
}

@Only(17)
@Patch("java.nio.MappedByteBuffer")
final class MappedBuffers17 {
    static MappedByteBuffer make(int size, long address, FileDescriptor file, Runnable end, boolean isWritable) {
        Object buffer = isWritable
                ? new WritableMapping17(size, address, file, end, false, null)
                : new ReadOnlyMapping17(size, address, file, end, false, null);
        return (MappedByteBuffer) buffer;
    }
}

@Only(17)
@Patch("jdk.internal.access.foreign.MemorySegmentProxy")
abstract class Segment17 {}

@Only(17)
@Patch("java.nio.DirectByteBuffer")
final class WritableMapping17 {
    @Shadow
    WritableMapping17(int size, long address, FileDescriptor file, Runnable end, boolean isSync, Segment17 segment) {}
}

@Only(17)
@Patch("java.nio.DirectByteBufferR")
final class ReadOnlyMapping17 {
    @Shadow
    ReadOnlyMapping17(int size, long address, FileDescriptor file, Runnable end, boolean isSync, Segment17 segment) {}
}

@Only({21, 25})
@Patch("java.nio.MappedByteBuffer")
final class MappedBuffers21 {
    static MappedByteBuffer make(int size, long address, FileDescriptor file, Runnable end, boolean isWritable) {
        Object buffer = isWritable
                ? new WritableMapping21(size, address, file, end, false, null)
                : new ReadOnlyMapping21(size, address, file, end, false, null);
        return (MappedByteBuffer) buffer;
    }
}

@Only({21, 25})
@Patch("java.lang.foreign.MemorySegment")
interface Segment21 {}

@Only({21, 25})
@Patch("java.nio.DirectByteBuffer")
final class WritableMapping21 {
    @Shadow
    WritableMapping21(int size, long address, FileDescriptor file, Runnable end, boolean isSync, Segment21 segment) {}
}

@Only({21, 25})
@Patch("java.nio.DirectByteBufferR")
final class ReadOnlyMapping21 {
    @Shadow
    ReadOnlyMapping21(int size, long address, FileDescriptor file, Runnable end, boolean isSync, Segment21 segment) {}
}
