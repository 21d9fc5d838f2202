import java.io.IOException;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodHandles.Lookup.ClassOption;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.concurrent.Callable;
import java.util.function.IntUnaryOperator;
import java.util.function.Supplier;

/** Classes that a program defines from class files: in loaders of its own, through a lookup, and hidden. */
public class Definitions {
    private static int secret = 42;

    static class Loader extends ClassLoader {
        Class<?> define(String name, byte[] bytes) {
            return defineClass(name, bytes, 0, bytes.length);
        }
    }

    static byte[] bytesOf(String name) throws IOException {
        try (var stream = Definitions.class.getResourceAsStream(name + ".class")) {
            return stream.readAllBytes();
        }
    }

    /** A class file in which one name has been replaced by another of the same length. */
    static byte[] renamed(String name, String from, String to) throws IOException {
        String text = new String(bytesOf(name), StandardCharsets.ISO_8859_1);
        return text.replace(from, to).getBytes(StandardCharsets.ISO_8859_1);
    }

    static Object make(Class<?> type) throws ReflectiveOperationException {
        var constructor = type.getDeclaredConstructor();
        constructor.setAccessible(true);
        return constructor.newInstance();
    }

    static void show(String label, Callable<Object> attempt) {
        try {
            System.out.println(label + ": " + attempt.call());
        } catch (Exception | LinkageError problem) {
            System.out.println(label + ": " + problem.getClass().getSimpleName());
        }
    }

    public static void main(String[] args) throws Exception {
        byte[] sum = bytesOf("Sum");
        Loader loader = new Loader();
        Class<?> copy = loader.define("Sum", sum);
        show("a copy", () -> (copy == Sum.class) + " " + (copy.getClassLoader() == loader));
        show("its loop", () -> ((IntUnaryOperator) make(copy)).applyAsInt(3000));
        show("twice", () -> loader.define("Sum", sum));
        show("wrong name", () -> new Loader().define("Other", sum));
        show("in java.lang", () -> new Loader().define("java.lang.Sum", sum));
        show("cut short", () -> new Loader().define(null, Arrays.copyOf(sum, sum.length - 3)));
        show("too long", () -> new Loader().define(null, Arrays.copyOf(sum, sum.length + 1)));
        byte[] future = sum.clone();
        future[7] = 120;
        show("too new", () -> new Loader().define(null, future));
        // The attribute that names the constructor's one parameter has five bytes. The name's index gets a high byte.
        Class<?> nameless = new Loader().define(null, renamed("Single", "\0\0\0\5\1\0", "\0\0\0\5\1\177"));
        show("a bad parameter name", () -> nameless.getDeclaredConstructors()[0].getParameters().length);

        MethodHandles.Lookup lookup = MethodHandles.lookup();
        show("before it is defined", () -> Class.forName("Mus"));
        show("by lookup", () -> lookup.defineClass(renamed("Sum", "Sum", "Mus")) == Class.forName("Mus"));

        byte[] mate = bytesOf("Definitions$Mate");
        Class<?> hidden = lookup.defineHiddenClassWithClassData(mate, "data", true, ClassOption.NESTMATE).lookupClass();
        show("hidden", () -> hidden.isHidden() + " " + hidden.getName().split("/")[0] + " " + hidden.getNestHost());
        show("by its name", () -> Class.forName(hidden.getName()));
        show("a nest mate", () -> ((Supplier<?>) make(hidden)).get());
        Class<?> stranger = lookup.defineHiddenClassWithClassData(mate, "data", true).lookupClass();
        show("a stranger", () -> ((Supplier<?>) make(stranger)).get());
        show("not a lambda", () -> Class.forName("Plain$$Lambda$1").isHidden());
    }

    static class Mate implements Supplier<String> {
        @Override
        public String get() {
            try {
                return MethodHandles.classData(MethodHandles.lookup(), "_", String.class) + " " + secret;
            } catch (IllegalAccessException problem) {
                throw new AssertionError(problem);
            }
        }
    }
}

class Sum implements IntUnaryOperator {
    @Override
    public int applyAsInt(int count) {
        IntUnaryOperator square = n -> n * n;
        int sum = 0;
        for (int i = 0; i < count; i++) {
            sum += square.applyAsInt(i);
        }
        return sum;
    }
}

class Plain$$Lambda$1 {}

record Single(int value) {}
