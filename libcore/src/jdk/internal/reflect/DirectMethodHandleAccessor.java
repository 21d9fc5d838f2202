package jdk.internal.reflect;

import burin.patch.Only;
import burin.vm.Invoker;
import burin.vm.Invokers;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import jdk.internal.vm.annotation.Hidden;

/** Has the runtime call a method. It has the name that stack traces show for the JDK's, which uses a method handle. */
@Only({21, 25})
final class DirectMethodHandleAccessor extends MethodAccessorImpl {
    private final Invokers invokers = new Invokers();
    private final Method method;

    DirectMethodHandleAccessor(Method method) {
        this.method = method;
    }

    @Override
    public Object invoke(Object receiver, Object[] arguments) throws InvocationTargetException {
        Invoker invoker = invokers.of(method);
        return invoker != null ? invoker.invoke(receiver, arguments) : call(method, receiver, arguments);
    }

    /** Hidden, so that a reflective call has as many frames as on HotSpot. */
    @Hidden
    private static native Object call(Method method, Object receiver, Object[] arguments)
            throws InvocationTargetException;
}
