package jdk.internal.reflect;

import burin.patch.Only;
import burin.patch.Patch;
import burin.patch.Replace;
import burin.patch.Shadow;
import burin.vm.Invoker;
import burin.vm.Invokers;
import java.lang.reflect.Constructor;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;

/** A method that is called often gets an invoker, where the JDK would write a class file. */
@Only(17)
@Patch("jdk.internal.reflect.NativeMethodAccessorImpl")
final class NativeAccessorPatch {
    @Shadow private Method method;
    private Invokers invokers;

    @Shadow
    NativeAccessorPatch(Method method) {}

    @Shadow
    native void setParent(DelegatingAccessorPatch parent);

    @Replace
    public Object invoke(Object receiver, Object[] arguments) throws InvocationTargetException {
        Invokers own = invokers;
        Invoker invoker = (own != null ? own : (invokers = new Invokers())).of(method);
        return invoker != null ? invoker.invoke(receiver, arguments) : invoke0(method, receiver, arguments);
    }

    @Shadow
    private static native Object invoke0(Method method, Object receiver, Object[] arguments);
}

/** The same for a constructor. */
@Only(17)
@Patch("jdk.internal.reflect.NativeConstructorAccessorImpl")
final class NativeConstructorAccessorPatch {
    @Shadow private Constructor<?> c;
    private Invokers invokers;

    @Replace
    public Object newInstance(Object[] arguments) throws InvocationTargetException {
        Invokers own = invokers;
        Invoker invoker = (own != null ? own : (invokers = new Invokers())).of(c);
        return invoker != null ? invoker.invoke(null, arguments) : newInstance0(c, arguments);
    }

    @Shadow
    private static native Object newInstance0(Constructor<?> constructor, Object[] arguments);
}
