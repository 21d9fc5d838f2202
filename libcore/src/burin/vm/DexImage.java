package burin.vm;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.IdentityHashMap;
import java.util.Map;
import java.util.Objects;

/** One valid DEX file, from which any loader can define classes. Nothing else can reach its bytes. */
public final class DexImage {
    private final byte[] bytes;

    /** The address of each loader's {@code DexCache} for the file. */
    private final Map<ClassLoader, Integer> caches = new IdentityHashMap<>(2);

    private DexImage(byte[] bytes) {
        this.bytes = bytes;
    }

    /** Copies and validates what remains in a buffer, which is left as it is. */
    public static DexImage of(ByteBuffer buffer) throws IOException {
        byte[] bytes = new byte[buffer.remaining()];
        buffer.duplicate().get(bytes);
        String problem = problem(bytes);
        if (problem != null) {
            throw new IOException(problem);
        }
        return new DexImage(bytes);
    }

    /** The binary names of its classes. */
    public String[] classNames() {
        return classNames(bytes);
    }

    /** Defines a class in {@code loader}, or returns null if the file has none of the name. */
    public Class<?> define(ClassLoader loader, String name) {
        Objects.requireNonNull(loader, "only the class library is defined by the boot loader");
        int cache;
        synchronized (caches) {
            cache = caches.computeIfAbsent(loader, first -> open(first, bytes));
        }
        return define(loader, cache, name);
    }

    private static native String problem(byte[] bytes);

    private static native String[] classNames(byte[] bytes);

    private static native int open(ClassLoader loader, byte[] bytes);

    private static native Class<?> define(ClassLoader loader, int cache, String name);
}
