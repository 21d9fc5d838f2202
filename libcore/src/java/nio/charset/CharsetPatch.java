package java.nio.charset;

import burin.patch.Patch;
import burin.patch.Replace;
import burin.patch.Shadow;
import burin.vm.Modules;

/** Lets {@code -Dfile.encoding} undo the choice that was made offline, and seeks no provider in vain. */
@Patch("java.nio.charset.Charset")
public final class CharsetPatch {
    /** Looked up again if it is null. */
    @Shadow public static volatile Charset defaultCharset;

    /** Whether the image has a {@code CharsetProvider}. While it is false, {@code --shrink} can drop the search. */
    public static boolean hasProviders;

    @Shadow
    private static native Charset fromClassPath(String name);

    @Shadow
    private static native Charset fromModules(String name);

    @Replace(keepAs = "fromClassPath")
    private static Charset lookupViaProviders(String name) {
        if (!hasProviders) {
            return null;
        }
        Charset found = fromClassPath(name);
        if (found == null) {
            Modules.reportIfMissing("jdk.charsets", "the program looks for a charset that java.base does not have");
        }
        return found;
    }

    @Replace(keepAs = "fromModules")
    private static Charset lookupExtendedCharset(String name) {
        return hasProviders ? fromModules(name) : null;
    }
}
