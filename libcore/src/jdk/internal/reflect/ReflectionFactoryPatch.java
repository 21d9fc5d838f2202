package jdk.internal.reflect;

import burin.patch.Only;
import burin.patch.Patch;
import burin.patch.Replace;
import burin.patch.Shadow;
import java.lang.invoke.MethodHandles;
import java.lang.reflect.Constructor;
import java.lang.reflect.ConstructorPatch;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import jdk.internal.access.SharedSecrets;

/**
 * Reflection goes through the runtime, and then the JIT's invokers. The JDK generates no class and builds no handle.
 */
@Patch("jdk.internal.reflect.ReflectionFactory")
final class ReflectionFactoryPatch {
    @Replace
    private Constructor<?> generateConstructor(Class<?> allocated, Constructor<?> constructor) {
        if (!constructor.getDeclaringClass().isAssignableFrom(allocated)) {
            throw new UnsupportedOperationException(constructor + " not a superclass of " + allocated.getName());
        }
        ConstructorAccessor accessor = new DirectConstructorHandleAccessor(allocated, constructor);
        return ((ConstructorPatch) (Object) constructor).withAccessor(accessor);
    }
}

@Only(17)
@Patch("jdk.internal.reflect.ReflectionFactory")
final class ReflectionFactoryPatch17 {
    @Shadow
    private static native Method findMethodForReflection(Method method);

    /** Only {@code MethodHandles.lookup} has a twin for reflection, so no annotation is parsed to look for one. */
    @Replace
    public MethodAccessor newMethodAccessor(Method method) {
        Method twin = method.getDeclaringClass() == MethodHandles.class ? findMethodForReflection(method) : null;
        NativeAccessorPatch accessor = new NativeAccessorPatch(twin == null ? method : twin);
        DelegatingAccessorPatch parent = new DelegatingAccessorPatch((MethodAccessorImpl) (Object) accessor);
        accessor.setParent(parent);
        return (MethodAccessor) (Object) parent;
    }

    /** The properties that it would read tune generated accessors. */
    @Replace
    private static void checkInitted() {}
}

@Only({21, 25})
@Patch("jdk.internal.reflect.ReflectionFactory")
final class ReflectionFactoryPatch21 {
    @Replace
    public MethodAccessor newMethodAccessor(Method method, boolean isCallerSensitive) {
        return new DirectMethodHandleAccessor(method);
    }

    @Replace
    public ConstructorAccessor newConstructorAccessor(Constructor<?> constructor) {
        Class<?> type = constructor.getDeclaringClass();
        if (type == Class.class || Modifier.isAbstract(type.getModifiers())) {
            String reason = type == Class.class ? "Can not instantiate java.lang.Class" : null;
            return new InstantiationExceptionConstructorAccessorImpl(reason);
        }
        return new DirectConstructorHandleAccessor(type, constructor);
    }

    @Replace
    public FieldAccessor newFieldAccessor(Field field, boolean overrides) {
        boolean isTrusted = SharedSecrets.getJavaLangReflectAccess().isTrustedFinalField(field);
        return new OffsetFieldAccessor(field, Modifier.isFinal(field.getModifiers()) && (!overrides || isTrusted));
    }
}

@Only({21, 25})
@Patch(value = "jdk.internal.reflect.MethodHandleAccessorFactory", dropsMethods = true)
final class AccessorFactoryPatch {}
