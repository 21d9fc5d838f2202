import static java.lang.invoke.MethodHandles.*;
import static java.lang.invoke.MethodType.methodType;

import java.lang.invoke.MethodHandle;
import java.lang.reflect.Method;
import java.util.Arrays;
import java.util.List;

/** A method handle does the same once it is hot, and has been replaced by generated code, as it did when cold. */
public class HotHandles {
    /** Enough calls for the runtime to generate an adapter, and for an eager JIT to inline it. */
    static final int ROUNDS = 240;

    interface Call {
        Object with(int n) throws Throwable;
    }

    static Object outcome(Call call, int n) {
        try {
            return call.with(n);
        } catch (Throwable thrown) {
            return thrown.getClass();
        }
    }

    /** Prints the outcomes for 0 to 3 while the call is cold, and again whenever they change as it gets hot. */
    static void check(String label, Call call) {
        Object[] last = null;
        for (int round = 0; round < ROUNDS; round += 4) {
            Object[] now = {outcome(call, 0), outcome(call, 1), outcome(call, 2), outcome(call, 3)};
            if (!Arrays.deepEquals(now, last)) {
                System.out.println(label + " from call " + round + ": " + Arrays.deepToString(now));
            }
            last = now;
        }
    }

    static int cleanups;
    long field;

    static int subtract(int a, int b) { return a - b; }
    static int invert(int n) { return 60 / n; }
    static long widen(int n) { return (long) n << 33; }
    static boolean isOdd(int n) { return n % 2 != 0; }
    static boolean isBelow(int n, int limit) { return n < limit; }
    static double halve(double sum, int i) { return sum / 2 + i; }
    static List<Object> mix(int i, long j, double d, String s) { return List.of(i, j, d, s); }
    static Object[] gather(int first, long... rest) { return new Object[] {first, rest}; }
    static void count(Throwable thrown) { cleanups += thrown == null ? 1 : 100; }

    static int clean(Throwable thrown, int result, int n) {
        cleanups += result + (thrown == null ? 0 : 1000);
        return result - n;
    }

    static MethodHandle find(String name) {
        Method[] all = HotHandles.class.getDeclaredMethods();
        try {
            return lookup().unreflect(Arrays.stream(all).filter(it -> it.getName().equals(name)).findAny().get());
        } catch (IllegalAccessException e) {
            throw new AssertionError(e);
        }
    }

    static final MethodHandle SUBTRACT = find("subtract");
    static final MethodHandle INVERT = find("invert");
    static final MethodHandle WIDEN = find("widen");
    static final MethodHandle IS_ODD = find("isOdd");
    static final MethodHandle MIX = find("mix");
    static final MethodHandle GATHER = find("gather");
    static final MethodHandle NEGATE = insertArguments(SUBTRACT, 0, 0);
    static final MethodHandle GUARDED = guardWithTest(IS_ODD, NEGATE, INVERT);
    static final MethodHandle CAUGHT = catchException(GUARDED, ArithmeticException.class,
            dropArguments(constant(int.class, 99), 0, ArithmeticException.class));

    /** Checks a handle that takes an {@code int}, and that the compiler cannot know. */
    static void unary(String label, MethodHandle handle) {
        MethodHandle boxing = handle.asType(methodType(Object.class, int.class));
        check(label, n -> (Object) boxing.invokeExact(n));
    }

    static void arguments() {
        unary("insert", insertArguments(MIX, 1, Long.MIN_VALUE, -0.0, "s"));
        unary("drop", insertArguments(dropArguments(NEGATE, 0, long.class, String.class), 0, 5L, null));
        unary("filter", insertArguments(filterArguments(SUBTRACT, 0, INVERT, NEGATE), 1, 7));
        unary("filter result", filterReturnValue(NEGATE, WIDEN));
        unary("fold", foldArguments(SUBTRACT, INVERT));
        unary("collect", insertArguments(collectArguments(insertArguments(MIX, 2, 0.5, "c"), 1, WIDEN), 0, 1));
        unary("collector", insertArguments(GATHER.asCollector(long[].class, 2), 1, 8L, -9L));
        MethodHandle reversed = permuteArguments(
                MIX, methodType(List.class, String.class, double.class, long.class, int.class), 3, 2, 1, 0);
        check("permute", n -> (List<?>) reversed.invokeExact("p", n / 2.0, -1L << 40, n));
        MethodHandle spreader = SUBTRACT.asSpreader(int[].class, 2);
        int[][] arrays = {{5, 3}, {1}, null, {1, 2, 3}};
        check("spread", n -> (int) spreader.invokeExact(arrays[n]));
        Object[] lasts = {null, 3L, (short) -4, "text"};
        check("varargs", n -> n == 0 ? GATHER.invoke(n) : GATHER.invoke(n, 'a', lasts[n]));
        unary("invoker", exactInvoker(INVERT.type()).bindTo(GUARDED));
        MethodHandle invoker = invoker(methodType(Object.class, int.class));
        MethodHandle[] targets = {NEGATE, WIDEN, SUBTRACT, null};
        check("varying invoker", n -> (Object) invoker.invokeExact(targets[n], 9));
        MethodHandle deep = INVERT;
        for (int depth = 0; depth < 40; depth++) {
            deep = filterReturnValue(deep, insertArguments(SUBTRACT, 0, depth));
        }
        unary("deep", deep);
    }

    static void control() {
        check("constant guard", n -> (int) GUARDED.invokeExact(n));
        check("constant catch", n -> (int) CAUGHT.invokeExact(n));
        unary("other exception", catchException(INVERT, Error.class, dropArguments(NEGATE, 0, Error.class)));
        unary("throw", guardWithTest(IS_ODD, NEGATE,
                dropArguments(throwException(int.class, Exception.class).bindTo(new Exception()), 0, int.class)));
        unary("finally", tryFinally(INVERT, find("clean")));
        unary("void finally", tryFinally(dropReturn(INVERT), find("count")));
        System.out.println("cleanups " + cleanups);
        unary("switch", filterArguments(tableSwitch(NEGATE, INVERT, CAUGHT), 0, insertArguments(SUBTRACT, 1, 1)));
        MethodHandle step = dropArguments(insertArguments(SUBTRACT, 1, -2), 1, int.class);
        unary("while", whileLoop(null, find("isBelow"), step));
        unary("do while", doWhileLoop(null, step, find("isBelow")));
        unary("counted", countedLoop(identity(int.class), constant(double.class, 9.0), find("halve")));
        MethodHandle sum = iteratedLoop(null, null, SUBTRACT);
        check("iterated", n -> (int) sum.invoke(n == 3 ? List.of("x") : List.of(n, 10, 100)));
    }

    static void conversions() {
        Object[] boxes = {(byte) -3, 'c', 4L, null};
        check("unbox", n -> (long) WIDEN.invoke(boxes[n]));
        check("widen", n -> (double) WIDEN.invoke((short) -n));
        check("exact type", n -> n == 3 ? (long) NEGATE.invokeExact(n) : (int) NEGATE.invokeExact(n));
        check("no conversion", n -> n == 3 ? NEGATE.invoke(1.5) : NEGATE.invoke(n));
        double[] values = {Double.NaN, -129.5, 1e10, 65537};
        for (Class<?> type : List.of(boolean.class, byte.class, char.class, short.class, long.class, float.class)) {
            MethodHandle cast = explicitCastArguments(identity(double.class), methodType(type, double.class))
                    .asType(methodType(type == char.class ? int.class : type, double.class));
            check("cast to " + type, n -> cast.invoke(values[n]));
        }
        MethodHandle lenient = explicitCastArguments(NEGATE, methodType(int.class, Object.class));
        check("cast from boxes", n -> (int) lenient.invokeExact(boxes[n]));
    }

    static void members() throws ReflectiveOperationException {
        Object[] receivers = {"text", new StringBuilder("ab"), 5, null};
        MethodHandle length = lookup().findVirtual(CharSequence.class, "length", methodType(int.class));
        check("interface", n -> (int) length.invoke(receivers[n]));
        MethodHandle make = lookup().findConstructor(StringBuilder.class, methodType(void.class, int.class));
        check("constructor", n -> ((StringBuilder) make.invokeExact(n - 1)).capacity());
        MethodHandle get = lookup().findGetter(HotHandles.class, "field", long.class);
        MethodHandle set = lookup().findSetter(HotHandles.class, "field", long.class);
        check("field", n -> {
            HotHandles holder = n == 2 ? null : new HotHandles();
            set.invokeExact(holder, widen(n));
            return (long) get.invokeExact(holder);
        });
        unary("element", arrayElementGetter(byte[].class).bindTo(new byte[] {-1, 2, -128}));
        unary("array", filterReturnValue(filterReturnValue(insertArguments(SUBTRACT, 1, 1),
                arrayConstructor(char[].class)), arrayLength(char[].class)));
        MethodHandle store = arrayElementSetter(Object[].class).bindTo(new String[1]);
        check("store", n -> store.invoke(0, receivers[n]));
    }

    public static void main(String[] args) throws Throwable {
        arguments();
        control();
        conversions();
        members();
    }
}
