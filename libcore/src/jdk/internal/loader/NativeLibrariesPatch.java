package jdk.internal.loader;

import burin.patch.Only;
import burin.patch.Patch;
import burin.patch.Replace;
import burin.patch.Shadow;
import burin.vm.Jni;
import java.io.File;

/**
 * The JDK still decides which file a name means. The runtime is its own dynamic linker, and finds symbols by itself.
 */
@Patch("jdk.internal.loader.NativeLibraries")
final class NativeLibrariesPatch {
    @Shadow private ClassLoader loader;

    /** The JDK's callers ask only whether the result is null. */
    @Replace
    public NativeLibrary loadLibrary(Class<?> caller, File file) {
        if (!file.exists()) {
            return null;
        }
        Jni.load(loader, file);
        return (NativeLibrary) (Object) LibraryPatch.of(caller, file.getPath());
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

@Patch("jdk.internal.loader.NativeLibraries$NativeLibraryImpl")
final class LibraryPatch {
    @Shadow
    static native LibraryPatch of(Class<?> caller, String path);
}

@Only(17)
@Patch("jdk.internal.loader.NativeLibraries$NativeLibraryImpl")
final class LibraryPatch17 {
    @Shadow
    LibraryPatch17(Class<?> caller, String path, boolean isBuiltIn, boolean isJni) {}

    static LibraryPatch17 of(Class<?> caller, String path) {
        return new LibraryPatch17(caller, path, false, true);
    }
}

@Only({21, 25})
@Patch("jdk.internal.loader.NativeLibraries$NativeLibraryImpl")
final class LibraryPatch21 {
    @Shadow
    LibraryPatch21(Class<?> caller, String path, boolean isBuiltIn) {}

    static LibraryPatch21 of(Class<?> caller, String path) {
        return new LibraryPatch21(caller, path, false);
    }
}
