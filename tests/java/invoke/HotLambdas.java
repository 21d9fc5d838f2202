import static java.lang.invoke.MethodType.methodType;

import java.lang.invoke.LambdaMetafactory;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.util.Arrays;
import java.util.List;
import java.util.function.Function;
import java.util.function.IntConsumer;
import java.util.function.IntFunction;
import java.util.function.IntToDoubleFunction;
import java.util.function.ToLongFunction;

/** A lambda that a program makes by calling the metafactory does the same when it is hot as when it is cold. */
public class HotLambdas {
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

    static final MethodHandles.Lookup LOOKUP = MethodHandles.lookup();
    static long total;

    static List<Object> capture(byte b, long j, double d, String s, boolean z, int n) {
        return Arrays.asList(b, j, d, s, z, n);
    }

    static long add(int n) throws Exception {
        if (n == 2) {
            throw new Exception();
        }
        return total += n;
    }

    /** Returns a handle that makes lambdas of {@code target}. The interface's method has the type {@code erased}. */
    static MethodHandle factory(MethodType type, String name, MethodType erased, MethodHandle target, MethodType exact)
            throws Exception {
        return LambdaMetafactory.metafactory(LOOKUP, name, type, erased, target, exact).getTarget();
    }

    @SuppressWarnings("unchecked")
    public static void main(String[] args) throws Throwable {
        MethodType captured = methodType(List.class, byte.class, long.class, double.class, String.class, boolean.class);
        MethodType ofInt = methodType(Object.class, int.class);
        MethodHandle capture = LOOKUP.findStatic(HotLambdas.class, "capture", captured.appendParameterTypes(int.class));
        MethodHandle capturing = factory(captured.changeReturnType(IntFunction.class), "apply", ofInt, capture, ofInt);
        IntFunction<?>[] closures = {
            (IntFunction<?>) capturing.invoke((byte) -1, 1L << 40, -0.0, "one", true),
            (IntFunction<?>) capturing.invoke((byte) 2, -2L, 0.5, null, false),
        };
        check("captures", n -> closures[n % 2].apply(n));

        MethodHandle length = LOOKUP.findVirtual(CharSequence.class, "length", methodType(int.class));
        var measure = (ToLongFunction<Object>) factory(methodType(ToLongFunction.class), "applyAsLong",
                methodType(long.class, Object.class), length, methodType(long.class, CharSequence.class)).invoke();
        Object[] texts = {"text", new StringBuilder("ab"), 5, null};
        check("receiver", n -> measure.applyAsLong(texts[n]));

        MethodHandle abs = LOOKUP.findStatic(Math.class, "abs", methodType(long.class, long.class));
        var boxing = (Function<Object, Object>) factory(methodType(Function.class), "apply",
                MethodType.genericMethodType(1), abs, methodType(Long.class, Integer.class)).invoke();
        Object[] numbers = {Integer.MIN_VALUE, -1, 2L, null};
        check("boxing", n -> boxing.apply(numbers[n]));

        MethodHandle charAt = LOOKUP.findVirtual(String.class, "charAt", methodType(char.class, int.class));
        MethodType toDouble = methodType(double.class, int.class);
        var letters = (IntToDoubleFunction) factory(methodType(IntToDoubleFunction.class, String.class),
                "applyAsDouble", toDouble, charAt, toDouble).invoke("a\uffffc");
        check("bound receiver", letters::applyAsDouble);

        MethodHandle make = LOOKUP.findConstructor(StringBuilder.class, methodType(void.class, int.class));
        var maker = (IntFunction<StringBuilder>) factory(methodType(IntFunction.class), "apply", ofInt, make, ofInt)
                .invoke();
        check("constructor", n -> maker.apply(n - 1).capacity());

        MethodHandle add = LOOKUP.findStatic(HotLambdas.class, "add", methodType(long.class, int.class));
        MethodType toVoid = methodType(void.class, int.class);
        var adder = (IntConsumer) factory(methodType(IntConsumer.class), "accept", toVoid, add, toVoid).invoke();
        check("dropped result and checked exception", n -> {
            adder.accept(n);
            return adder.equals(adder);
        });
        System.out.println(total);
    }
}
