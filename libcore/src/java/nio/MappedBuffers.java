package java.nio;

import burin.fs.Storage;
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
        FileDescriptor file = new FileDescriptor();
        return isWritable
                ? new DirectByteBuffer(size, address, file, unmapper, false, null)
                : new DirectByteBufferR(size, address, file, unmapper, false, null);
    }
}
