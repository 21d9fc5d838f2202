package jdk.internal.loader;

/** The three built-in loaders, under the class names that they have on HotSpot. */
public final class ClassLoaders {
    private static final BuiltinClassLoader BOOT = new BootClassLoader();
    private static final BuiltinClassLoader PLATFORM = new PlatformClassLoader();
    private static final BuiltinClassLoader APPLICATION = new AppClassLoader();

    private ClassLoaders() {}

    /** Stands for the boot loader where an object is needed. No class reports it as its loader. */
    static BuiltinClassLoader bootLoader() {
        return BOOT;
    }

    /** The parent of the application loader. It has no classes of its own: the boot loader has the whole library. */
    public static ClassLoader platformClassLoader() {
        return PLATFORM;
    }

    /** The loader of the classes that the image was built from. */
    public static ClassLoader appClassLoader() {
        return APPLICATION;
    }

    private static final class BootClassLoader extends BuiltinClassLoader {
        BootClassLoader() {
            super(null, null);
        }
    }

    private static final class PlatformClassLoader extends BuiltinClassLoader {
        static {
            registerAsParallelCapable();
        }

        PlatformClassLoader() {
            super("platform", null);
        }
    }

    private static final class AppClassLoader extends BuiltinClassLoader {
        static {
            registerAsParallelCapable();
        }

        AppClassLoader() {
            super("app", PLATFORM);
        }
    }
}
