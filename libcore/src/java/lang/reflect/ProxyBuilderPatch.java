package java.lang.reflect;

import burin.patch.Only;
import burin.patch.Patch;
import burin.patch.Replace;
import burin.patch.Shadow;
import java.util.List;

/** The JDK checks the interfaces and picks the module. Only the making of the class is different. */
@Patch("java.lang.reflect.Proxy$ProxyBuilder")
final class ProxyBuilderPatch {
    @Only(17)
    @Replace
    private static Class<?> defineProxyClass(Module module, List<Class<?>> interfaces) {
        return ProxyClasses.create(module, interfaces.toArray(new Class<?>[0]));
    }

    @Only({21, 25})
    @Replace
    private static Class<?> defineProxyClass(ProxyClassContextPatch context, List<Class<?>> interfaces) {
        return ProxyClasses.create(context.module(), interfaces.toArray(new Class<?>[0]));
    }
}

@Only({21, 25})
@Patch("java.lang.reflect.Proxy$ProxyBuilder$ProxyClassContext")
final class ProxyClassContextPatch {
    @Shadow
    public native Module module();
}
