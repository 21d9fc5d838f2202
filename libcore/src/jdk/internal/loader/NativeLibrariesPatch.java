package jdk.internal.loader;

import burin.patch.Only;
import burin.patch.Patch;
import burin.patch.Replace;
import burin.patch.Shadow;
import burin.vm.Jni;
import java.io.File;
import jdk.internal.misc.Unsafe;

/**
 * The JDK still decides which file a name means. The runtime is its own dynamic linker, and finds symbols by itself.
 */
@Patch("jdk.internal.loader.NativeLibraries")
final class NativeLibrariesPatch {
    @Shadow private ClassLoader loader;

    /** The JDK's callers ask only whether the result is null. */
    @Replace
    public NativeLibrary loadLibrary(Class<?> caller, File file) throws InstantiationException {
        if (!file.exists()) {
            return null;
        }
        Jni.load(loader, file);
        return (NativeLibrary) Unsafe.getUnsafe().allocateInstance(NativeLibraries.NativeLibraryImpl.class);
    }

    @Shadow
    public static native NativeLibraries newInstance(ClassLoader loader);
}

@Only(17)
@Patch("jdk.internal.loader.NativeLibraries")
final class NativeLibrariesPatch17 {
    @Shadow
    public static native NativeLibraries jniNativeLibraries(ClassLoader loader);

    public static NativeLibraries newInstance(ClassLoader loader) {
        return jniNativeLibraries(loader);
    }
}
