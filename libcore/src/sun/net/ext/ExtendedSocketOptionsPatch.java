package sun.net.ext;

import burin.patch.Patch;
import burin.patch.Replace;

/** There are no extended options, so no socket has to load the module {@code jdk.net} to learn that. */
@Patch("sun.net.ext.ExtendedSocketOptions")
final class ExtendedSocketOptionsPatch {
    @Replace
    public static ExtendedSocketOptions getInstance() {
        return new ExtendedSocketOptions.NoExtendedSocketOptions();
    }
}
