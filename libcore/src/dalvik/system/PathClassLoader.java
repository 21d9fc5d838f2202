package dalvik.system;

/** Loads classes from DEX files, jars and APKs in the file system. */
public class PathClassLoader extends BaseDexClassLoader {
    /** A loader over {@code dexPath}, whose elements are separated by colons. */
    public PathClassLoader(String dexPath, ClassLoader parent) {
        super(dexPath, null, null, parent);
    }

    /** The same; {@code librarySearchPath} is ignored. */
    public PathClassLoader(String dexPath, String librarySearchPath, ClassLoader parent) {
        super(dexPath, null, librarySearchPath, parent);
    }
}
