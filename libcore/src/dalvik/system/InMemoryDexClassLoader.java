package dalvik.system;

import java.nio.ByteBuffer;

/** Loads classes from DEX files in buffers. What remains in each is copied at once. */
public final class InMemoryDexClassLoader extends BaseDexClassLoader {
    /** A loader over one file. */
    public InMemoryDexClassLoader(ByteBuffer dex, ClassLoader parent) {
        super(new ByteBuffer[] {dex}, parent);
    }

    /** A loader over several files, searched in order. */
    public InMemoryDexClassLoader(ByteBuffer[] dexes, ClassLoader parent) {
        super(dexes, parent);
    }
}
