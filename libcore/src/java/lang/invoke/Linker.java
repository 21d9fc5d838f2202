package java.lang.invoke;

import java.util.Arrays;
import jdk.internal.misc.Unsafe;
import jdk.internal.vm.annotation.Hidden;

/** Where {@code java.lang.invoke} and the runtime's {@code dynamic} module call each other. */
final class Linker {
    static final long CALL_SITE_TARGET = Unsafe.getUnsafe().objectFieldOffset(CallSite.class, "target");

    private Linker() {}

    /**
     * Calls a handle with no conversions: the caller vouches that each argument is of its parameter's type, or is a
     * box of it. For a primitive, null stands for zero. A void handle returns null.
     */
    @Hidden
    static native Object call(MethodHandle target, Object[] arguments) throws Throwable;

    /** As {@link #call}, on behalf of {@code caller}. */
    @Hidden
    static native Object callAs(Class<?> caller, MethodHandle target, Object[] arguments) throws Throwable;

    /** Throws if a direct handle needs an interface of its receiver, and {@code receiver} lacks it. */
    @Hidden
    static native void checkReceiver(MethodHandle handle, Object receiver);

    /** The runtime asks this once for each access mode and type that a class uses with conversions. */
    private static VarHandle.AccessDescriptor describeAccess(String methodName, MethodType type) {
        VarHandle.AccessMode mode = VarHandle.AccessMode.valueFromMethodName(methodName);
        if (mode.at.isMonomorphicInReturnType && mode.at.returnType != type.returnType()) {
            throw MethodHandleNatives.newNoSuchMethodErrorOnVarHandle(methodName, type);
        }
        return new VarHandle.AccessDescriptor(type, mode.at.ordinal(), mode.ordinal());
    }

    /** A handle for a static method of the library. */
    static MethodHandle find(Class<?> holder, String name, MethodType type) {
        try {
            return MethodHandles.Lookup.IMPL_LOOKUP.findStatic(holder, name, type);
        } catch (ReflectiveOperationException missing) {
            throw new InternalError(missing);
        }
    }

    static Object[] join(Object[] first, Object[] second) {
        Object[] both = Arrays.copyOf(first, first.length + second.length, Object[].class);
        System.arraycopy(second, 0, both, first.length, second.length);
        return both;
    }
}
