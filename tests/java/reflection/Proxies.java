import java.io.*;
import java.lang.reflect.*;
import java.util.*;
import java.util.concurrent.Callable;

/** Proxy classes: their shape, what the handler sees, and what becomes of its results and exceptions. */
public class Proxies {
    public interface Source {
        Object next() throws IOException;
        int count(byte step);
        default String greet(String name) { return "hello " + name + count((byte) 1); }
        String toString();
    }

    public interface Narrow {
        String next() throws FileNotFoundException, InterruptedException;
    }

    public interface Strict {
        Object next() throws FileNotFoundException, InterruptedException;
    }

    public interface Clash {
        long count(byte step);
    }

    interface Local extends Serializable {
        void run();
    }

    record Echo(String text) implements InvocationHandler, Serializable {
        @Override
        public Object invoke(Object proxy, Method method, Object[] args) {
            System.out.println(text + " " + method + " " + Arrays.toString(args));
            return null;
        }
    }

    static Object make(InvocationHandler handler, Class<?>... interfaces) {
        return Proxy.newProxyInstance(Proxies.class.getClassLoader(), interfaces, handler);
    }

    static void attempt(Callable<?> action) {
        try {
            System.out.println(action.call());
        } catch (Throwable e) {
            System.out.println(e instanceof NullPointerException ? "null" : e + " " + e.getCause());
        }
    }

    public static void main(String[] args) throws Exception {
        Object both = make(new Echo("both"), Source.class, Narrow.class);
        Class<?> type = both.getClass();
        System.out.println(Arrays.asList(type.getName().replaceAll("\\d", ""), type.getModifiers(),
                type.getSuperclass(), Arrays.asList(type.getInterfaces()), Proxy.isProxyClass(type),
                type.getModule().isNamed(),
                Proxy.getInvocationHandler(both), type == make(new Echo(""), Source.class, Narrow.class).getClass(),
                Class.forName(type.getName()) == type, Proxy.isProxyClass(Proxy.class)));
        ((Source) both).next();
        ((Narrow) both).next();
        both.toString();
        type.getMethod("greet", String.class).invoke(both, "by reflection");
        attempt(() -> both.equals(null));
        attempt(() -> ((Source) make((p, m, a) -> 1L, Source.class)).count((byte) 1));
        attempt(() -> ((Narrow) make((p, m, a) -> 1, Narrow.class)).next());
        attempt(() -> ((Source) make((p, m, a) -> m.isDefault() ? InvocationHandler.invokeDefault(p, m, a) : -7,
                Source.class)).greet("default"));
        attempt(() -> ((Source) make((p, m, a) -> new Throwable().getStackTrace()[1].getMethodName(), Source.class))
                .next());

        for (Throwable thrown : List.of(new FileNotFoundException(), new IOException(), new InterruptedException(),
                new ArithmeticException(), new AssertionError())) {
            attempt(((Source) make((p, m, a) -> { throw thrown; }, Source.class, Strict.class))::next);
        }
        attempt(() -> make(new Echo(""), Source.class, Clash.class));
        attempt(() -> make(new Echo(""), String.class));
        attempt(() -> make(new Echo(""), Source.class, Source.class));

        Local local = (Local) make(new Echo("copied"), Local.class);
        System.out.println(local.getClass().getPackageName().isEmpty() + " " + local.getClass().getModifiers());
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        new ObjectOutputStream(bytes).writeObject(local);
        ((Local) new ObjectInputStream(new ByteArrayInputStream(bytes.toByteArray())).readObject()).run();
    }
}
