package jdk.internal.reflect;

import burin.patch.Patch;
import burin.patch.Replace;
import burin.patch.Shadow;
import java.lang.invoke.MethodHandles;
import java.lang.reflect.Method;

/** Reflective calls always go through the runtime: no accessor class is ever generated. */
@Patch("jdk.internal.reflect.ReflectionFactory")
final class ReflectionFactoryPatch {
    @Replace
    static int inflationThreshold() {
        return Integer.MAX_VALUE;
    }

    @Shadow
    private static native Method findMethodForReflection(Method method);

    /** Only {@code MethodHandles.lookup} has a twin for reflection, so no annotation is parsed to look for one. */
    @Replace
    public MethodAccessor newMethodAccessor(Method method) {
        Method twin = method.getDeclaringClass() == MethodHandles.class ? findMethodForReflection(method) : null;
        NativeMethodAccessorImpl accessor = new NativeMethodAccessorImpl(twin == null ? method : twin);
        DelegatingMethodAccessorImpl parent = new DelegatingMethodAccessorImpl(accessor);
        accessor.setParent(parent);
        return parent;
    }

    /** The properties that it would read tune generated accessors. */
    @Replace
    private static void checkInitted() {}
}
