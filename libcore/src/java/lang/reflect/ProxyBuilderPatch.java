package java.lang.reflect;

import burin.patch.Patch;
import burin.patch.Replace;
import java.util.List;

/** The JDK checks the interfaces and picks the module. Only the making of the class is different. */
@Patch("java.lang.reflect.Proxy$ProxyBuilder")
final class ProxyBuilderPatch {
    @Replace
    private static Class<?> defineProxyClass(Module module, List<Class<?>> interfaces) {
        return ProxyClasses.create(module, interfaces.toArray(new Class<?>[0]));
    }
}
