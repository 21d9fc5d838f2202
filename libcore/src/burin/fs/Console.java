package burin.fs;

import java.io.IOException;

/** The three standard streams. */
public final class Console extends OpenFile {
    private static final int INPUT = 0;
    private static final int ERROR = 2;

    private final int descriptor;

    /** The stream that Unix numbers 0, 1 or 2. */
    public Console(int descriptor) {
        this.descriptor = descriptor;
    }

    private static native void send(boolean isError, byte[] source, int offset, int count);

    private static native int receive(byte[] target, int offset, int count);

    private static native int received();

    @Override
    protected int readSome(byte[] target, int offset, int count) throws IOException {
        if (descriptor != INPUT) {
            throw Errno.BAD_DESCRIPTOR.exception();
        }
        int read = receive(target, offset, count);
        return read == 0 ? -1 : read;
    }

    @Override
    protected void writeAll(byte[] source, int offset, int count) throws IOException {
        if (descriptor == INPUT) {
            throw Errno.BAD_DESCRIPTOR.exception();
        }
        send(descriptor == ERROR, source, offset, count);
    }

    @Override
    public long available() {
        return descriptor == INPUT ? received() : 0;
    }
}
