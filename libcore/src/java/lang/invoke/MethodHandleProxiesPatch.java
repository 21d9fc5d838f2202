package java.lang.invoke;

import burin.patch.Only;
import burin.patch.Patch;
import burin.patch.Replace;
import burin.patch.Shadow;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.lang.reflect.Proxy;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import jdk.internal.vm.annotation.Hidden;

/** Wraps a handle in a proxy, as earlier JDKs do. This one would write a class file for each interface. */
@Only(25)
@Patch("java.lang.invoke.MethodHandleProxies")
final class MethodHandleProxiesPatch {
    @Shadow
    private static native boolean isObjectMethod(Method method);

    @Replace
    public static <T> T asInterfaceInstance(Class<T> type, MethodHandle target) {
        String unfit = !type.isInterface() || !Modifier.isPublic(type.getModifiers()) ? "not a public interface"
                : type.isSealed() ? "a sealed interface" : type.isHidden() ? "a hidden interface" : null;
        if (unfit != null) {
            throw new IllegalArgumentException(unfit + ": " + type.getName());
        }
        Objects.requireNonNull(target);
        Map<Method, MethodHandle> bodies = new HashMap<>();
        for (Method method : type.getMethods()) {
            if (Modifier.isAbstract(method.getModifiers()) && !isObjectMethod(method)) {
                if (bodies.keySet().stream().anyMatch(other -> !other.getName().equals(method.getName()))) {
                    throw new IllegalArgumentException("not a single-method interface: " + type.getName());
                }
                MethodType own = MethodType.methodType(method.getReturnType(), method.getParameterTypes());
                bodies.put(method, target.asType(own).asFixedArity().asType(own.generic()));
            }
        }
        if (bodies.isEmpty()) {
            throw new IllegalArgumentException("no method in : " + type.getName());
        }
        HandleWrapper wrapper = new HandleWrapper(type, target, bodies);
        return type.cast(Proxy.newProxyInstance(type.getClassLoader(), new Class<?>[] {type}, wrapper));
    }

    @Replace
    public static boolean isWrapperInstance(Object object) {
        return object != null && Proxy.isProxyClass(object.getClass())
                && Proxy.getInvocationHandler(object) instanceof HandleWrapper;
    }

    @Replace
    public static MethodHandle wrapperInstanceTarget(Object object) {
        return wrapperOf(object).target();
    }

    @Replace
    public static Class<?> wrapperInstanceType(Object object) {
        return wrapperOf(object).type();
    }

    private static HandleWrapper wrapperOf(Object object) {
        if (!isWrapperInstance(object)) {
            throw new IllegalArgumentException("not a wrapper instance: " + object);
        }
        return (HandleWrapper) Proxy.getInvocationHandler(object);
    }
}

/** {@code bodies} has the target for each abstract method, taking and returning objects. */
@Only(25)
record HandleWrapper(Class<?> type, MethodHandle target, Map<Method, MethodHandle> bodies)
        implements InvocationHandler {
    @Hidden
    @Override
    public Object invoke(Object proxy, Method method, Object[] arguments) throws Throwable {
        MethodHandle body = bodies.get(method);
        if (body != null) {
            return Linker.call(body, arguments == null ? new Object[0] : arguments);
        } else if (method.isDefault()) {
            return InvocationHandler.invokeDefault(proxy, method, arguments);
        }
        return switch (method.getName()) {
            case "equals" -> proxy == arguments[0];
            case "hashCode" -> System.identityHashCode(proxy);
            default -> proxy.getClass().getName() + "@" + Integer.toHexString(System.identityHashCode(proxy));
        };
    }
}
