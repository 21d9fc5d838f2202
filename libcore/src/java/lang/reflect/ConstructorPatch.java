package java.lang.reflect;

import burin.patch.Patch;
import burin.patch.Shadow;
import jdk.internal.reflect.ConstructorAccessor;

/** Makes the constructors that deserialisation calls. */
@Patch("java.lang.reflect.Constructor")
public final class ConstructorPatch {
    @Shadow private Class<?> clazz;
    @Shadow private int slot;
    @Shadow private Class<?>[] parameterTypes;
    @Shadow private Class<?>[] exceptionTypes;
    @Shadow private int modifiers;
    @Shadow private String signature;
    @Shadow private byte[] annotations;
    @Shadow private byte[] parameterAnnotations;

    /** An accessible copy that shares nothing, and that calls through {@code accessor}. */
    public Constructor<?> withAccessor(ConstructorAccessor accessor) {
        Constructor<?> copy = new Constructor<>(
                clazz, parameterTypes, exceptionTypes, modifiers, slot, signature, annotations, parameterAnnotations);
        copy.setConstructorAccessor(accessor);
        copy.setAccessible0(true);
        return copy;
    }
}
