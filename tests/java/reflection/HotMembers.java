import java.lang.invoke.MethodHandles;
import java.lang.reflect.Constructor;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** A reflected method or constructor does the same once it is hot, and has generated code, as it did when cold. */
public class HotMembers {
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

    record Pair(long number, String name) {
        Pair {
            if (number < 0) {
                throw new IllegalStateException();
            }
        }
    }

    abstract static class Base {
        String name() { return "base"; }
        private String secret() { return "base's secret"; }
    }

    static class Derived extends Base {
        @Override String name() { return "derived"; }
        String secret() { return "derived's secret"; }
    }

    static class Broken {
        static final int VALUE = Integer.parseInt("none");

        static int value() { return VALUE; }
    }

    static List<Object> all(boolean z, byte b, char c, short s, int i, long j, float f, double d, String text) {
        return Arrays.asList(z, b, (int) c, s, i, j, f, d, text);
    }

    static double real(double value) { return value; }
    static byte narrow(int n) { return (byte) (100 * n); }
    static void nothing() {}

    static void fail(int n) throws Throwable {
        throw n == 0 ? new Exception() : n == 1 ? new Error() : n == 2 ? new IllegalArgumentException()
                : new InvocationTargetException(null);
    }

    /** The frames of the stack, less those by which a JVM carries out reflection. */
    static List<String> frames() {
        List<String> names = new ArrayList<>();
        for (StackTraceElement frame : new Throwable().getStackTrace()) {
            if (!frame.getClassName().startsWith("jdk.internal.reflect.")) {
                names.add(frame.getMethodName());
            }
        }
        return names;
    }

    static Class<?> caller() {
        return StackWalker.getInstance(StackWalker.Option.RETAIN_CLASS_REFERENCE).getCallerClass();
    }

    static class Elsewhere {
        static Object invoke(Method method) throws Exception {
            return method.invoke(null);
        }
    }

    static Method find(Class<?> owner, String name) {
        return Arrays.stream(owner.getDeclaredMethods()).filter(it -> it.getName().equals(name)).findAny().get();
    }

    static void arguments() {
        Method all = find(HotMembers.class, "all");
        check("all kinds", n -> all.invoke(null, n == 1, (byte) -n, '\uffff', (short) -300, n << 20, -1L << 40, 1.5f,
                -0.0, n == 0 ? null : n == 3 ? (Object) n : "text"));
        Method real = find(HotMembers.class, "real");
        Object[] widened = {2.5, 'a', Long.MAX_VALUE, 0.1f};
        check("widening", n -> real.invoke("ignored", widened[n]));
        Method narrow = find(HotMembers.class, "narrow");
        Object[] misfits = {2, 2L, null, true};
        check("misfits", n -> narrow.invoke(null, misfits[n]));
        Object[][] lists = {null, {}, {3}, {3, 4}};
        check("one argument", n -> narrow.invoke(null, lists[n]));
        Method nothing = find(HotMembers.class, "nothing");
        check("no argument", n -> nothing.invoke(null, lists[n]));
    }

    static void receivers() throws Exception {
        Object[] receivers = {new Base() {}, new Derived(), "text", null};
        Method[] methods = {
            find(Base.class, "name"), find(Base.class, "secret"), CharSequence.class.getMethod("length"),
        };
        for (Method method : methods) {
            check(method.getName(), n -> method.invoke(receivers[n]));
        }
    }

    static void constructors() throws Exception {
        Constructor<Pair> pair = Pair.class.getDeclaredConstructor(long.class, String.class);
        Object[] numbers = {1L << 40, (short) 7, -1L, 1.0};
        check("constructor", n -> pair.newInstance(numbers[n], "name"));
        Constructor<String> string = String.class.getConstructor(char[].class, int.class, int.class);
        check("string", n -> string.newInstance(new char[] {'a', 'b', 'c'}, 1, n));
        Constructor<Base> base = Base.class.getDeclaredConstructor();
        check("abstract", n -> base.newInstance());
    }

    static void stacks() throws Exception {
        Method fail = find(HotMembers.class, "fail");
        check("causes", n -> {
            try {
                return fail.invoke(null, n);
            } catch (InvocationTargetException e) {
                return e.getCause().getClass().getSimpleName();
            }
        });
        Method value = find(Broken.class, "value");
        check("failed initialiser", n -> {
            try {
                return value.invoke(null);
            } catch (InvocationTargetException e) {
                // HotSpot itself wraps the error from its sixteenth call on, and not before.
                throw e.getCause();
            }
        });
        Method frames = find(HotMembers.class, "frames");
        check("frames", n -> ((List<?>) Elsewhere.invoke(frames)).subList(0, 3));
        for (Method method : List.of(find(HotMembers.class, "caller"), MethodHandles.class.getMethod("lookup"))) {
            check(method.getName(), n -> (n % 2 == 0 ? method.invoke(null) : Elsewhere.invoke(method)).toString());
        }
        Method forName = Class.class.getMethod("forName", String.class);
        check("forName", n -> forName.invoke(null, n == 3 ? "Absent" : "HotMembers$Derived"));
    }

    public static void main(String[] args) throws Exception {
        arguments();
        receivers();
        constructors();
        stacks();
    }
}
