package java.nio.charset;

import burin.patch.Patch;
import burin.patch.Shadow;

/** Lets {@code -Dfile.encoding} undo the choice that was made offline. */
@Patch("java.nio.charset.Charset")
public final class CharsetPatch {
    /** Looked up again if it is null. */
    @Shadow public static volatile Charset defaultCharset;
}
