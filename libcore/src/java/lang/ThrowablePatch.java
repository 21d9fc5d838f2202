package java.lang;

import burin.patch.Patch;
import burin.patch.Shadow;

/** Opens an exception's backtrace, which has methods and DEX pcs, to the rest of libcore. */
@Patch("java.lang.Throwable")
public final class ThrowablePatch {
    @Shadow transient Object backtrace;
    @Shadow private transient int depth;

    /** Makes {@code error} forget where it was made. */
    public static Throwable untraced(Throwable error) {
        ThrowablePatch fields = (ThrowablePatch) (Object) error;
        fields.backtrace = null;
        fields.depth = 0;
        return error;
    }
}
