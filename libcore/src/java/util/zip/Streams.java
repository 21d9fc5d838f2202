package java.util.zip;

import java.util.concurrent.TimeUnit;

/** Makes zlib streams, whose memory is outside the heap and is freed by {@code end} or by a cleaner. */
final class Streams {
    private static final int ATTEMPTS = 8;

    private Streams() {}

    /** Each returns zero if memory is short. */
    private static native long newDeflater(int level, int strategy, boolean raw);

    private static native long newInflater(boolean raw);

    static long deflater(int level, int strategy, boolean raw) {
        return open(() -> newDeflater(level, strategy, raw));
    }

    static long inflater(boolean raw) {
        return open(() -> newInflater(raw));
    }

    /** Streams that a program forgets take little heap, so nothing else would prompt the collection that frees them. */
    private static long open(java.util.function.LongSupplier maker) {
        for (int attempt = 0; attempt < ATTEMPTS; attempt++) {
            long stream = maker.getAsLong();
            if (stream != 0) {
                return stream;
            }
            System.gc();
            java.util.concurrent.locks.LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(1L << attempt));
        }
        throw new OutOfMemoryError("no memory for a zlib stream");
    }
}
