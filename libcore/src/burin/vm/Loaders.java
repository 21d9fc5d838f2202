package burin.vm;

import jdk.internal.loader.ClassLoaders;

/** Ties the built-in class loaders to the runtime's. */
public final class Loaders {
    private Loaders() {}

    /** Creates the platform and application loaders. It runs once, while the boot image is built. */
    public static void prepare() {
        bind(ClassLoaders.platformClassLoader(), ClassLoaders.appClassLoader());
        ClassLoaderPatch.setSystemClassLoader(ClassLoaders.appClassLoader());
    }

    private static native void bind(ClassLoader platform, ClassLoader application);

    /** The class that a built-in loader means by a binary name, or null. The boot loader is null. */
    public static native Class<?> find(ClassLoader loader, String name);

    /** One class from each package in which a loader has defined any. */
    public static native Class<?>[] packageMembers(ClassLoader loader);
}
