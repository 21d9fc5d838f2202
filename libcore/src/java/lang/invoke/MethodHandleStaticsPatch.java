package java.lang.invoke;

import burin.patch.Patch;
import burin.patch.Replace;
import burin.patch.Shadow;
import jdk.internal.misc.Unsafe;

/** Switches off what profiles and specialises handles for HotSpot's compiler. The options not named here are off. */
@Patch(value = "java.lang.invoke.MethodHandleStatics", initializer = Patch.Initializer.REPLACE)
final class MethodHandleStaticsPatch {
    @Shadow static final Unsafe UNSAFE;
    @Shadow static final int DONT_INLINE_THRESHOLD;
    @Shadow static final int CUSTOMIZE_THRESHOLD;
    @Shadow static final int MAX_ARITY;

    static {
        UNSAFE = Unsafe.getUnsafe();
        DONT_INLINE_THRESHOLD = -1;
        CUSTOMIZE_THRESHOLD = -1;
        MAX_ARITY = MethodType.MAX_JVM_ARITY;
    }

    @Replace
    static boolean debugEnabled() {
        return false;
    }
}
