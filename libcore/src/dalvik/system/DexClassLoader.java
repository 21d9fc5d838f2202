package dalvik.system;

/** A {@link PathClassLoader} under the older name that Android code also uses. */
public class DexClassLoader extends BaseDexClassLoader {
    /** A loader over {@code dexPath}. The next two arguments are ignored. */
    public DexClassLoader(String dexPath, String optimizedDirectory, String librarySearchPath, ClassLoader parent) {
        super(dexPath, null, librarySearchPath, parent);
    }
}
