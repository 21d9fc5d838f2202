package java.lang.invoke;

import burin.patch.Patch;
import burin.patch.Replace;
import burin.patch.Shadow;

/** Spreads an array of arguments directly, where the JDK builds a handle to do it on every call. */
@Patch("java.lang.invoke.MethodHandle")
final class MethodHandlePatch {
    @Shadow
    public native MethodHandle asType(MethodType type);

    @Replace
    public Object invokeWithArguments(Object[] arguments) throws Throwable {
        Object[] given = arguments == null ? new Object[0] : arguments;
        return Linker.call(asType(MethodType.genericMethodType(given.length)), given);
    }
}
