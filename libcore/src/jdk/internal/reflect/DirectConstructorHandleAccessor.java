package jdk.internal.reflect;

import burin.vm.Invoker;
import burin.vm.Invokers;
import java.lang.reflect.Constructor;
import java.lang.reflect.InvocationTargetException;

/** Has the runtime make an instance of a class with its own constructor or, to deserialise it, a superclass's. */
final class DirectConstructorHandleAccessor extends ConstructorAccessorImpl {
    private final Invokers invokers = new Invokers();
    private final Class<?> allocated;
    private final Constructor<?> constructor;

    DirectConstructorHandleAccessor(Class<?> allocated, Constructor<?> constructor) {
        this.allocated = allocated;
        this.constructor = constructor;
    }

    @Override
    public Object newInstance(Object[] arguments) throws InstantiationException, InvocationTargetException {
        Invoker invoker = allocated == constructor.getDeclaringClass() ? invokers.of(constructor) : null;
        return invoker != null ? invoker.invoke(null, arguments) : construct(allocated, constructor, arguments);
    }

    private static native Object construct(Class<?> allocated, Constructor<?> constructor, Object[] arguments)
            throws InstantiationException, InvocationTargetException;
}
