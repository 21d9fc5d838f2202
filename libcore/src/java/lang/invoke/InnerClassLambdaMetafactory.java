package java.lang.invoke;

import java.io.Serializable;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import jdk.internal.vm.annotation.Hidden;

/**
 * Makes a lambda at run time, for a program that calls {@code LambdaMetafactory} itself or has DEX that still does.
 *
 * <p>The JDK checks the arguments. The lambda's class is made as a proxy's is, with no bytecode, but has only the
 * functional method and its bridges, and lets any exception through.
 */
final class InnerClassLambdaMetafactory extends AbstractValidatingLambdaMetafactory {
    private static final AtomicInteger COUNT = new AtomicInteger();

    /** Gives a serialisable lambda's class the method that serialisation looks for. */
    public interface Replaceable extends Serializable {
        /** The lambda's {@link SerializedLambda}. */
        Object writeReplace();
    }

    /** The implementation, taking the captured values and then the arguments of the functional method. */
    private MethodHandle typedBody;
    /** The same, with every type {@code Object}. */
    private MethodHandle body;
    private MethodHandle constructor;

    InnerClassLambdaMetafactory(MethodHandles.Lookup caller, MethodType factoryType, String methodName,
            MethodType methodType, MethodHandle implementation, MethodType dynamicType, boolean isSerializable,
            Class<?>[] markers, MethodType[] bridges) throws LambdaConversionException {
        super(caller, factoryType, methodName, methodType, implementation, dynamicType, isSerializable, markers,
                bridges);
    }

    @Override
    CallSite buildCallSite() throws LambdaConversionException {
        MethodType type = dynamicMethodType.insertParameterTypes(0, factoryType.parameterArray());
        // An explicit cast would unbox null to zero, so it is only for what no other conversion does.
        MethodHandle fixed = implementation.asFixedArity();
        typedBody = fixed.type().isConvertibleTo(type) ? fixed.asType(type)
                : MethodHandles.explicitCastArguments(fixed, type);
        body = typedBody.asType(type.generic());
        try {
            constructor = MethodHandles.Lookup.IMPL_LOOKUP.findConstructor(
                    defineClass(), MethodType.methodType(void.class, InvocationHandler.class));
            if (factoryType.parameterCount() == 0) {
                return new ConstantCallSite(MethodHandles.constant(interfaceClass, capture(this, new Object[0])));
            }
        } catch (Error | RuntimeException unchecked) {
            throw unchecked;
        } catch (Throwable checked) {
            throw new LambdaConversionException("the lambda's class cannot be instantiated", checked);
        }
        MethodHandle capture = Linker.find(InnerClassLambdaMetafactory.class, "capture",
                MethodType.methodType(Object.class, InnerClassLambdaMetafactory.class, Object[].class));
        return new ConstantCallSite(
                capture.bindTo(this).asCollector(Object[].class, factoryType.parameterCount()).asType(factoryType));
    }

    private Class<?> defineClass() throws NoSuchMethodException {
        Set<Class<?>> interfaces = new LinkedHashSet<>(List.of(interfaceClass));
        interfaces.addAll(Arrays.asList(altInterfaces));
        Set<MethodType> wanted = new HashSet<>(Arrays.asList(altMethods));
        wanted.add(interfaceMethodType);
        List<Method> methods = new ArrayList<>();
        for (Class<?> type : interfaces) {
            for (Method method : type.getMethods()) {
                if (method.getName().equals(interfaceMethodName) && !Modifier.isStatic(method.getModifiers())
                        && wanted.remove(MethodType.methodType(method.getReturnType(), method.getParameterTypes()))) {
                    methods.add(method);
                }
            }
        }
        if (isSerializable) {
            interfaces.add(Replaceable.class);
            methods.add(Replaceable.class.getMethod("writeReplace"));
        }
        Class<?>[][] exceptions = new Class<?>[methods.size()][];
        Arrays.fill(exceptions, new Class<?>[] {Throwable.class});
        // The letter keeps the name apart from those that the dexer gives.
        String name = targetClass.getName() + "$$Lambda$R" + COUNT.incrementAndGet();
        return define(targetClass.getClassLoader(), targetClass.getModule(), name,
                interfaces.toArray(new Class<?>[0]), methods.toArray(new Method[0]), exceptions);
    }

    private static native Class<?> define(ClassLoader loader, Module module, String name, Class<?>[] interfaces,
            Method[] methods, Class<?>[][] exceptions);

    private static Object capture(InnerClassLambdaMetafactory factory, Object[] values) throws Throwable {
        return (Object) factory.constructor.invokeBasic((Object) factory.new Closure(values));
    }

    /** One lambda's captured values. */
    private final class Closure implements InvocationHandler {
        private final Object[] captured;

        Closure(Object[] captured) {
            this.captured = captured;
        }

        /** The runtime asks this when a method is hot. The handle takes the captured values, then the arguments. */
        MethodHandle bodyOf(Method method) {
            if (method.getDeclaringClass() == Replaceable.class) {
                return null;
            }
            MethodType type = MethodType.genericMethodType(captured.length).changeReturnType(method.getReturnType());
            try {
                return typedBody.asType(type.appendParameterTypes(method.getParameterTypes()));
            } catch (WrongMethodTypeException inconvertible) {
                return null;
            }
        }

        @Hidden
        @Override
        public Object invoke(Object lambda, Method method, Object[] arguments) throws Throwable {
            if (method.getDeclaringClass() == Replaceable.class) {
                return new SerializedLambda(targetClass, internalName(interfaceClass), interfaceMethodName,
                        interfaceMethodType.descriptorString(), implInfo.getReferenceKind(),
                        internalName(implInfo.getDeclaringClass()), implInfo.getName(),
                        implInfo.getMethodType().descriptorString(), dynamicMethodType.descriptorString(), captured);
            }
            return Linker.call(body, arguments == null ? captured : Linker.join(captured, arguments));
        }
    }

    private static String internalName(Class<?> type) {
        return type.getName().replace('.', '/');
    }
}
