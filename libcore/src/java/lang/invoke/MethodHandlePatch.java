package java.lang.invoke;

import burin.patch.Patch;
import burin.patch.Replace;
import burin.patch.Shadow;

/** Gives a handle what the JIT needs in order to generate code for it. */
@Patch("java.lang.invoke.MethodHandle")
final class MethodHandlePatch {
    /** How often the runtime has called the handle. */
    private int calls;

    /** Once the handle is hot, a class whose one method does what the handle does. */
    private Class<?> adapter;

    @Shadow
    public native MethodHandle asType(MethodType type);

    /** Spreads the arguments directly, where the JDK builds a handle to do it on every call. */
    @Replace
    public Object invokeWithArguments(Object[] arguments) throws Throwable {
        Object[] given = arguments == null ? new Object[0] : arguments;
        return Linker.call(asType(MethodType.genericMethodType(given.length)), given);
    }
}
