// keep:
import static java.lang.invoke.MethodType.methodType;

import java.io.IOException;
import java.lang.invoke.*;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.lang.runtime.ObjectMethods;
import java.util.Comparator;
import java.util.function.Function;
import java.util.function.LongUnaryOperator;
import java.util.function.Supplier;

/** Call sites, and the bootstrap methods that the dexer normally does the work of. */
public class Factories {
    static final MethodHandles.Lookup LOOKUP = MethodHandles.lookup();

    record Pair(String name, double weight) {}

    interface Marker {}

    interface Named extends Supplier<String> {
        @Override
        String get();
    }

    private static long scale(int factor, String unit, long value) {
        return factor * value + unit.length();
    }

    private static String fail() throws IOException {
        throw new IOException("in " + new Throwable().getStackTrace()[1].getMethodName().replaceAll("\\$\\d+", ""));
    }

    interface Action {
        Object run() throws Throwable;
    }

    static void show(String label, Action action) {
        try {
            System.out.println(label + ": " + action.run());
        } catch (NullPointerException e) {
            System.out.println(label + ": NullPointerException");
        } catch (Throwable e) {
            String text = e.toString().replaceAll(" @[0-9a-f]+", "");
            System.out.println(label + ": " + text + (e.getCause() == null ? "" : " from " + e.getCause().getClass()));
        }
    }

    static void callSites() throws Throwable {
        MethodHandle one = MethodHandles.constant(int.class, 1), two = MethodHandles.constant(int.class, 2);
        for (CallSite site : new CallSite[] {
            new MutableCallSite(one.type()), new VolatileCallSite(one), new ConstantCallSite(one)}) {
            MethodHandle invoker = site.dynamicInvoker();
            show("before", () -> (int) invoker.invokeExact());
            show("after", () -> {
                site.setTarget(two);
                return (int) invoker.invokeExact();
            });
        }
        SwitchPoint point = new SwitchPoint();
        MethodHandle guarded = point.guardWithTest(one, two);
        System.out.println(guarded.invoke());
        SwitchPoint.invalidateAll(new SwitchPoint[] {point});
        System.out.println(guarded.invoke() + " " + point.hasBeenInvalidated());
    }

    @SuppressWarnings("unchecked")
    static void lambdas() throws Throwable {
        MethodType unary = methodType(long.class, long.class);
        MethodHandle scale = LOOKUP.findStatic(Factories.class, "scale",
                unary.insertParameterTypes(0, int.class, String.class));
        MethodHandle factory = LambdaMetafactory.metafactory(LOOKUP, "applyAsLong",
                methodType(LongUnaryOperator.class, int.class, String.class), unary, scale, unary).getTarget();
        LongUnaryOperator operator = (LongUnaryOperator) factory.invokeExact(3, "cm");
        System.out.println(operator.andThen(operator).applyAsLong(1L << 33) + " " + operator.equals(operator) + " "
                + operator.getClass().isSynthetic() + " " + Proxy.isProxyClass(operator.getClass()));

        MethodHandle length = LOOKUP.findVirtual(String.class, "length", methodType(int.class));
        Function<Object, Object> function = (Function<Object, Object>) LambdaMetafactory.metafactory(LOOKUP, "apply",
                methodType(Function.class), MethodType.genericMethodType(1), length,
                methodType(Integer.class, String.class)).getTarget().invoke();
        System.out.println(function.apply("four"));
        try {
            function.apply(4);
        } catch (ClassCastException e) {
            System.out.println("not a string");
        }
        show("arity", () -> LambdaMetafactory.metafactory(LOOKUP, "run", methodType(Runnable.class),
                methodType(void.class), length, methodType(void.class)));

        MethodType text = methodType(String.class);
        Named named = (Named) LambdaMetafactory.altMetafactory(LOOKUP, "get", methodType(Named.class), text,
                LOOKUP.findStatic(Factories.class, "fail", text), text, 7, 1, Marker.class, 1, text.erase())
                .getTarget().invoke();
        show("checked", () -> named.get());
        show("bridge", () -> ((Supplier<?>) named).get());
        Method replace = named.getClass().getDeclaredMethod("writeReplace");
        replace.setAccessible(true);
        System.out.println((named instanceof Marker) + " " + replace.invoke(named));

        MethodHandle compare = LOOKUP.findVirtual(String.class, "compareTo", methodType(int.class, String.class));
        Comparator<String> order = MethodHandleProxies.asInterfaceInstance(Comparator.class, compare);
        System.out.println(order.reversed().compare("a", "c") + " " + MethodHandleProxies.wrapperInstanceTarget(order));
    }

    public static void main(String[] args) throws Throwable {
        callSites();
        lambdas();
        MethodType parts = methodType(String.class, char.class, long.class, Object.class, float.class, boolean.class);
        System.out.println(StringConcatFactory.makeConcatWithConstants(LOOKUP, "concat", parts, "<\1\1 \2 \1\1\1>", 42)
                .getTarget().invoke('c', -7, null, 1.5f, true));
        MethodHandle[] getters = {
            LOOKUP.findGetter(Pair.class, "name", String.class), LOOKUP.findGetter(Pair.class, "weight", double.class)};
        for (String method : new String[] {"toString", "hashCode"}) {
            Object handle =
                    ObjectMethods.bootstrap(LOOKUP, method, MethodHandle.class, Pair.class, "name;weight", getters);
            System.out.println(((MethodHandle) handle).invoke(new Pair("a", 2.5)));
        }
    }
}
