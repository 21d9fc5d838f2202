import java.io.FileNotFoundException;
import java.io.IOException;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Proxy;
import java.lang.reflect.UndeclaredThrowableException;
import java.util.Arrays;

/** A proxy's method does the same once it is hot, and has generated code, as it did when cold. */
public class HotProxies {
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

    public interface Service {
        boolean ofBoolean(boolean value);
        byte ofByte(byte value);
        char ofChar(char value);
        short ofShort(short value);
        int ofInt(int value);
        long ofLong(long value);
        float ofFloat(float value);
        double ofDouble(double value);
        Object all(boolean z, byte b, char c, short s, int i, long j, float f, double d, String text);
        Object none();
        CharSequence text(int n);
        void run(int n) throws IOException;

        default int twice(int n) {
            return 2 * n;
        }
    }

    static Service proxy(InvocationHandler handler) {
        Class<?>[] interfaces = {Service.class};
        return (Service) Proxy.newProxyInstance(Service.class.getClassLoader(), interfaces, handler);
    }

    static void arguments() {
        Service echo = proxy((proxy, method, args) -> args[0]);
        check("boolean", n -> echo.ofBoolean(n % 2 == 0));
        check("byte", n -> (int) echo.ofByte((byte) (100 * n)));
        check("char", n -> (int) echo.ofChar((char) -n));
        check("short", n -> (int) echo.ofShort((short) (20000 * n)));
        check("int", n -> echo.ofInt(n << 30));
        check("long", n -> echo.ofLong((long) n << 62));
        check("float", n -> echo.ofFloat(-1f / n));
        check("double", n -> echo.ofDouble(-0.5 * n));
        Service lister = proxy((proxy, method, args) -> new Object[] {method.getName(), args});
        check("all kinds", n -> lister.all(n == 1, (byte) -n, 'c', (short) -300, n << 20, -1L << 40, 1.5f, -0.0, null));
        check("no arguments", n -> lister.none());
    }

    static void results() {
        Object[] results = {7, null, (short) 7, "text"};
        Service service = proxy((proxy, method, args) -> results[((Number) args[0]).intValue()]);
        check("int result", service::ofInt);
        check("long result", service::ofLong);
        check("reference result", service::text);
        check("ignored result", n -> {
            service.run(n);
            return n;
        });
        Service defaults = proxy((proxy, method, args) -> switch (method.getName()) {
            case "hashCode" -> 42;
            case "equals" -> proxy == args[0];
            case "toString" -> method.getDeclaringClass().getName();
            default -> InvocationHandler.invokeDefault(proxy, method, args);
        });
        check("default method", defaults::twice);
        check("Object's methods", n -> n == 0 ? defaults.toString() : n == 1 ? defaults.hashCode()
                : defaults.equals(n == 2 ? defaults : service));
    }

    static void exceptions() {
        Throwable[] thrown = {new FileNotFoundException(), new Exception(), new IllegalStateException(), new Error()};
        Service thrower = proxy((proxy, method, args) -> {
            throw thrown[(Integer) args[0]];
        });
        check("declared", n -> {
            thrower.run(n);
            return n;
        });
        check("undeclared", n -> {
            try {
                return thrower.ofInt(n);
            } catch (UndeclaredThrowableException e) {
                return e.getCause() == thrown[n];
            }
        });
        Service tracer = proxy((proxy, method, args) -> new Throwable().getStackTrace()[1].getMethodName());
        check("the handler's caller", tracer::text);
    }

    public static void main(String[] args) {
        arguments();
        results();
        exceptions();
    }
}
