package jdk.internal.reflect;

import java.lang.reflect.Constructor;
import java.lang.reflect.InvocationTargetException;

/** Makes an instance of one class with a constructor of its superclass, as deserialisation does. */
final class SuperConstructorAccessor extends SerializationConstructorAccessorImpl {
    private final Class<?> allocated;
    private final Constructor<?> constructor;

    SuperConstructorAccessor(Class<?> allocated, Constructor<?> constructor) {
        this.allocated = allocated;
        this.constructor = constructor;
    }

    @Override
    public Object newInstance(Object[] arguments) throws InstantiationException, InvocationTargetException {
        return construct(allocated, constructor, arguments);
    }

    private static native Object construct(Class<?> allocated, Constructor<?> constructor, Object[] arguments)
            throws InstantiationException, InvocationTargetException;
}
