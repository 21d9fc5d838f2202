package java.lang.invoke;

import burin.patch.Patch;
import burin.patch.Replace;
import burin.patch.Shadow;

/** Has a caller-sensitive method see the class that looked it up as its caller. The JDK makes a class to call from. */
@Patch(value = "java.lang.invoke.MethodHandleImpl$BindCaller", initializer = Patch.Initializer.REPLACE)
final class BindCallerPatch {
    @Shadow
    private static native MethodHandle restoreToType(MethodHandle spreading, MethodHandle original, Class<?> caller);

    @Replace
    static MethodHandle bindCaller(MethodHandle target, Class<?> caller) {
        MethodHandle callAs = Linker.find(Linker.class, "callAs",
                MethodType.methodType(Object.class, Class.class, MethodHandle.class, Object[].class));
        return restoreToType(MethodHandles.insertArguments(callAs, 0, caller, target), target, caller);
    }
}
