import java.io.IOException;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.ref.WeakReference;
import java.lang.reflect.Array;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.util.concurrent.CountDownLatch;
import java.util.function.Function;
import java.util.function.Supplier;

/** A loader lives for as long as anything leads to one of its classes, and no longer. */
public class Unloading {
    /** Defines its own copy of one class, and gets the rest from its parent. */
    static class Loader extends ClassLoader {
        private final String own;

        Loader(ClassLoader parent, String own) {
            super(parent);
            this.own = own;
        }

        @Override
        protected Class<?> findClass(String name) throws ClassNotFoundException {
            try (var stream = name.equals(own) ? Unloading.class.getResourceAsStream(name + ".class") : null) {
                if (stream == null) {
                    throw new ClassNotFoundException(name);
                }
                byte[] bytes = stream.readAllBytes();
                return defineClass(name, bytes, 0, bytes.length);
            } catch (IOException e) {
                throw new ClassNotFoundException(name, e);
            }
        }
    }

    /** It asks another loader for {@code Plugin} once, and then forgets that loader. */
    static class Borrower extends Loader {
        ClassLoader lender;

        Borrower(ClassLoader lender) {
            super(null, "Unloading$User");
            this.lender = lender;
        }

        @Override
        protected Class<?> findClass(String name) throws ClassNotFoundException {
            if (!name.equals(PLUGIN)) {
                return super.findClass(name);
            }
            ClassLoader asked = lender;
            lender = null;
            return asked.loadClass(name);
        }
    }

    public static class Plugin implements Function<String, Object> {
        static final StringBuilder STATE = new StringBuilder("its state");

        public static String state() {
            return STATE + " and a literal";
        }

        public static void await(CountDownLatch entered, CountDownLatch released) throws InterruptedException {
            entered.countDown();
            released.await();
        }

        @Override
        public Object apply(String wanted) {
            return switch (wanted) {
                case "lambda" -> (Supplier<String>) () -> state();
                case "exception" -> new IllegalStateException();
                case "frame" -> StackWalker.getInstance().walk(frames -> frames.findFirst().get());
                case "literal" -> "only here".concat("") == "only here" ? "only here" : null;
                default -> state();
            };
        }
    }

    public static class User implements Supplier<String> {
        @Override
        public String get() {
            return Plugin.state();
        }
    }

    interface Step<T, R> {
        R apply(T given) throws Throwable;
    }

    static final String PLUGIN = "Unloading$Plugin";

    /** The build makes this array, so it lies in the image. */
    static final Object[] HELD = new Object[1];

    static WeakReference<Object> loader;
    static WeakReference<Object> type;

    static boolean isUnloaded() throws InterruptedException {
        for (int i = 0; i < 3 && loader.get() != null; i++) {
            System.gc();
            Thread.sleep(i);
        }
        return loader.get() == null && type.get() == null;
    }

    static void hold(Step<Class<?>, Object> pick) throws Throwable {
        Class<?> plugin = new Loader(null, PLUGIN).loadClass(PLUGIN);
        loader = new WeakReference<>(plugin.getClassLoader());
        type = new WeakReference<>(plugin);
        HELD[0] = pick.apply(plugin);
    }

    @SuppressWarnings("unchecked")
    static <T> String use(Step<T, Object> step) throws Throwable {
        return String.valueOf(step.apply((T) HELD[0]));
    }

    static <T> void check(String what, Step<Class<?>, Object> pick, Step<T, Object> step) throws Throwable {
        hold(pick);
        String whileHeld = isUnloaded() ? "goes" : "stays";
        String result = use(step);
        HELD[0] = null;
        System.out.println(what + ": " + whileHeld + ", gives " + result
                + ", then " + (isUnloaded() ? "goes" : "stays"));
    }

    @SuppressWarnings("unchecked")
    static Object ask(Class<?> plugin, String wanted) throws ReflectiveOperationException {
        return ((Function<String, Object>) plugin.getConstructor().newInstance()).apply(wanted);
    }

    static Object borrow(Class<?> plugin) throws ReflectiveOperationException {
        Object user = new Borrower(plugin.getClassLoader()).loadClass("Unloading$User").getConstructor().newInstance();
        ((Supplier<?>) user).get();
        return user;
    }

    static Object runInThread(Class<?> plugin) throws Exception {
        CountDownLatch entered = new CountDownLatch(1);
        CountDownLatch released = new CountDownLatch(1);
        Method[] passed = {plugin.getMethod("await", CountDownLatch.class, CountDownLatch.class)};
        Thread thread = new Thread(() -> {
            try {
                take(passed).invoke(null, entered, released);
            } catch (ReflectiveOperationException e) {
                e.printStackTrace();
            }
        });
        thread.start();
        entered.await();
        return (Step<Object, Object>) none -> {
            released.countDown();
            thread.join();
            return thread.getState();
        };
    }

    static Method take(Method[] passed) {
        Method method = passed[0];
        passed[0] = null;
        return method;
    }

    public static void main(String[] args) throws Throwable {
        check("a literal", plugin -> ask(plugin, "literal"), (String text) -> text == text.intern());
        check("the class", plugin -> plugin, (Class<?> plugin) -> ask(plugin, ""));
        check("the loader", Class::getClassLoader, (ClassLoader own) -> own.loadClass(PLUGIN) == type.get());
        check("an instance", plugin -> plugin.getConstructor().newInstance(), (Function<String, ?> it) -> it.apply(""));
        check("an empty array", plugin -> Array.newInstance(plugin, 0, 0), array -> array.getClass().getName());
        check("a method", plugin -> plugin.getMethod("state"), (Method method) -> method.invoke(null));
        check("a handle", plugin -> MethodHandles.lookup().unreflect(plugin.getMethod("state")),
                (MethodHandle handle) -> (String) handle.invokeExact());
        check("a lambda", plugin -> ask(plugin, "lambda"), (Supplier<?> lambda) -> lambda.get());
        check("an exception", plugin -> ask(plugin, "exception"),
                (Throwable it) -> it.getStackTrace()[0].getMethodName());
        check("a frame", plugin -> ask(plugin, "frame"), (StackWalker.StackFrame frame) -> frame.getMethodName());
        check("a proxy", plugin -> Proxy.newProxyInstance(plugin.getClassLoader(), new Class<?>[] {Supplier.class},
                (proxy, method, arguments) -> method.getName()), (Supplier<?> proxy) -> proxy.get());
        check("a borrower", Unloading::borrow, (Supplier<?> user) -> user.get());
        check("a thread", Unloading::runInThread, (Step<Object, Object> finish) -> finish.apply(null));
    }
}
