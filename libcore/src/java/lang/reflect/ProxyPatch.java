package java.lang.reflect;

import burin.patch.Patch;
import burin.patch.Replace;
import burin.patch.Shadow;

/** A proxy class has no code to call a default method with, so the runtime makes the call. */
@Patch("java.lang.reflect.Proxy")
final class ProxyPatch {
    @Replace
    public static boolean isProxyClass(Class<?> type) {
        return type.getSuperclass() == Proxy.class && ProxyClasses.isDefinedHere(type);
    }

    @Replace
    static Object invokeDefault(Object proxy, Method method, Object[] arguments, Class<?> caller) throws Throwable {
        Class<?> type = proxy.getClass();
        if (!isProxyClass(type)) {
            throw new IllegalArgumentException("'proxy' is not a proxy instance");
        } else if (!method.isDefault()) {
            throw new IllegalArgumentException("\"" + method + "\" is not a default method");
        } else if (caller != null) {
            method.checkAccess(caller, method.getDeclaringClass(), type, method.getModifiers());
        }
        findProxyInterfaceOrElseThrow(type, method);
        try {
            return invokeExactly(method, proxy, arguments);
        } catch (InvocationTargetException wrapper) {
            throw wrapper.getCause();
        }
    }

    @Shadow
    private static native Class<?> findProxyInterfaceOrElseThrow(Class<?> proxyClass, Method method);

    private static native Object invokeExactly(Method method, Object proxy, Object[] arguments)
            throws InvocationTargetException;
}
