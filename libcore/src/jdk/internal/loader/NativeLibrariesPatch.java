package jdk.internal.loader;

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

    @Replace
    public NativeLibrary loadLibrary(Class<?> caller, File file) {
        return file.exists() ? Jni.load(loader, file) : null;
    }
}
