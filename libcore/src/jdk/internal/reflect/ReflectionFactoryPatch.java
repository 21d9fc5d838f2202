package jdk.internal.reflect;

import burin.patch.Patch;
import burin.patch.Replace;

/** Reflective calls always go through the runtime: no accessor class is ever generated. */
@Patch("jdk.internal.reflect.ReflectionFactory")
final class ReflectionFactoryPatch {
    @Replace
    static int inflationThreshold() {
        return Integer.MAX_VALUE;
    }

    /** The properties that it would read tune generated accessors. */
    @Replace
    private static void checkInitted() {}
}
