package java.lang;

import burin.patch.Patch;
import burin.patch.Shadow;

/** Opens the end of a program's life to {@link Boot}. */
@Patch("java.lang.Shutdown")
public final class ShutdownPatch {
    /** Runs the shutdown hooks. */
    @Shadow
    public static native void shutdown();

    /** Stops the machine. */
    @Shadow
    public static native void halt(int status);
}
