package burin.vm;

import java.lang.reflect.InvocationTargetException;

/** Calls one method or constructor, as reflection does. The JIT generates the classes that implement this. */
public interface Invoker {
    /** A constructor ignores {@code receiver}, and returns the new object. */
    Object invoke(Object receiver, Object[] arguments) throws InvocationTargetException;
}
