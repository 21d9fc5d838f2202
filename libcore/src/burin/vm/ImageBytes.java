package burin.vm;

import java.io.InputStream;
import java.util.Objects;

/** Bytes that lie outside the heap: among the image's constants, unless a subclass has another place. */
public class ImageBytes {
    private final int address;
    private final int length;

    ImageBytes(int address, int length) {
        this.address = address;
        this.length = length;
    }

    private static native void copyConstant(int address, byte[] target, int offset, int count);

    /** As {@link #read}, once the bounds are checked. */
    void copy(int position, byte[] target, int offset, int count) {
        copyConstant(address + position, target, offset, count);
    }

    /** How many there are. */
    public int length() {
        return length;
    }

    /** Copies {@code count} of them, from {@code position} on. */
    public void read(int position, byte[] target, int offset, int count) {
        Objects.checkFromIndexSize(position, count, length);
        Objects.checkFromIndexSize(offset, count, target.length);
        copy(position, target, offset, count);
    }

    /** A stream that reads them in place. */
    public InputStream open() {
        return new Reader();
    }

    private final class Reader extends InputStream {
        private final byte[] single = new byte[1];
        private int position;
        private int mark;

        @Override
        public int read() {
            return read(single, 0, 1) < 0 ? -1 : single[0] & 0xff;
        }

        @Override
        public int read(byte[] target, int offset, int wanted) {
            Objects.checkFromIndexSize(offset, wanted, target.length);
            int count = Math.min(wanted, available());
            ImageBytes.this.read(position, target, offset, count);
            position += count;
            return count == 0 && wanted > 0 ? -1 : count;
        }

        @Override
        public long skip(long wanted) {
            int count = (int) Math.max(0, Math.min(wanted, available()));
            position += count;
            return count;
        }

        @Override
        public int available() {
            return length - position;
        }

        @Override
        public boolean markSupported() {
            return true;
        }

        @Override
        public void mark(int limit) {
            mark = position;
        }

        @Override
        public void reset() {
            position = mark;
        }
    }
}
