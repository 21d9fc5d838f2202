package jdk.internal.loader;

import burin.patch.Patch;
import burin.patch.Replace;
import java.io.File;

/** There is no dynamic linker, so a native library is either missing or refused. */
@Patch("jdk.internal.loader.NativeLibraries")
final class NativeLibrariesPatch {
    @Replace
    public NativeLibrary loadLibrary(Class<?> caller, File file) {
        if (file.exists()) {
            throw new UnsatisfiedLinkError(file + ": burin cannot load native libraries");
        }
        return null;
    }
}
