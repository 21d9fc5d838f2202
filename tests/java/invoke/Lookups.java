import static java.lang.invoke.MethodType.methodType;

import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.lang.reflect.Method;
import java.util.Arrays;
import java.util.List;

/** Direct handles: finding them, who may, calling them, and what they reveal. */
public class Lookups extends Base implements Greeter {
    static final MethodHandles.Lookup LOOKUP = MethodHandles.lookup();
    static final MethodType TEXT = methodType(String.class);

    volatile double level;
    final int fixed = 1;

    record Point(int x) {}

    static class Lazy {
        static long value = 9;

        static {
            System.out.println("Lazy is initialised");
        }
    }

    @Override
    String who() {
        return "derived";
    }

    private String secret() {
        return "secret";
    }

    static String many(byte b, long j, float f, char c, double d, Object o, short s, boolean z, int i, long k) {
        return "" + b + j + f + c + d + o + s + z + i + k;
    }

    static int sum(String label, int... values) {
        return label.length() + Arrays.stream(values).sum();
    }

    static List<String> trace() {
        return Arrays.stream(new Throwable().getStackTrace()).map(StackTraceElement::getMethodName).toList();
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

    static void calls(Lookups it) throws Throwable {
        MethodHandle who = LOOKUP.findVirtual(Base.class, "who", TEXT);
        MethodHandle many = LOOKUP.unreflect(Lookups.class.getDeclaredMethod("many", byte.class, long.class,
                float.class, char.class, double.class, Object.class, short.class, boolean.class, int.class,
                long.class));
        MethodHandle sum = LOOKUP.findStatic(Lookups.class, "sum", methodType(int.class, String.class, int[].class));
        for (int round = 0; round < 2; round++) {
            show("virtual", () -> (String) who.invokeExact((Base) it));
            show("null", () -> (String) who.invokeExact((Base) null));
            show("inexact", () -> (String) who.invokeExact(it));
            show("exact", () -> (String) many.invokeExact(
                    (byte) -1, 1L << 40, 1.5f, 'c', -2.5, (Object) "o", (short) -3, true, 4, -5L));
        }
        show("converted", () -> many.invoke((Byte) (byte) 1, 2, 3L, (Object) 'c', 4f, 5, (byte) 6, false, 'A', 7));
        show("cast", () -> who.invoke("text"));
        show("arity", () -> who.invoke());
        show("varargs", () -> sum.invoke("ab") + " " + (long) sum.invoke("", 1, 'a', (short) 3) + " "
                + (int) sum.invokeExact("", new int[] {4}) + " " + sum.invokeWithArguments("a", 1, 2));
        show("fixed arity", () -> sum.asFixedArity().invoke("", 1, 2));
        show("super", () -> LOOKUP.findSpecial(Base.class, "who", TEXT, Lookups.class).invoke(it));
        show("default", () -> LOOKUP.findVirtual(Lookups.class, "greet", TEXT).invoke(it));
        MethodHandle greet = LOOKUP.findVirtual(Greeter.class, "greet", TEXT);
        show("interface", () -> (String) greet.invokeExact((Greeter) it));
        show("no interface", () -> MethodHandles.explicitCastArguments(greet, methodType(String.class, Object.class))
                .invoke("text"));
        show("private", () -> LOOKUP.bind(it, "secret", TEXT).invoke());
        show("native", () -> LOOKUP.findVirtual(Greeter.class, "getClass", methodType(Class.class)).invoke(it));
        show("clone", () -> ((int[]) MethodHandles.publicLookup().findVirtual(int[].class, "clone", TEXT.erase())
                .invoke(new int[3])).length);
        show("new", () -> LOOKUP.findConstructor(Point.class, methodType(void.class, int.class)).invoke(3));
        show("abstract", () -> LOOKUP.findConstructor(Base.class, methodType(void.class)).invoke());
        LOOKUP.findSetter(Lookups.class, "level", double.class).invokeExact(it, 2.5);
        show("field", () -> (double) LOOKUP.findGetter(Lookups.class, "level", double.class).invokeExact(it));
        MethodHandle lazy = LOOKUP.findStaticSetter(Lazy.class, "value", long.class);
        System.out.println("found");
        lazy.invoke(4);
        show("static field", () -> LOOKUP.findStaticGetter(Lazy.class, "value", long.class).invoke());
    }

    static void refusals() {
        MethodHandles.Lookup outsider = MethodHandles.publicLookup();
        show("missing", () -> LOOKUP.findVirtual(Base.class, "who", methodType(int.class)));
        show("not static", () -> LOOKUP.findStatic(Base.class, "who", TEXT));
        show("static", () -> LOOKUP.findVirtual(Base.class, "own", TEXT));
        show("private", () -> LOOKUP.findStatic(Base.class, "own", TEXT));
        show("privately", () -> MethodHandles.privateLookupIn(Base.class, LOOKUP).findStatic(Base.class, "own", TEXT)
                .invoke());
        show("private field", () -> LOOKUP.findGetter(String.class, "value", byte[].class));
        show("outsider", () -> outsider.findVirtual(Lookups.class, "who", TEXT));
        show("hidden class", () -> outsider.findVirtual(Base.class, "toString", TEXT));
        show("protected", () -> LOOKUP.findVirtual(Object.class, "clone", methodType(Object.class)));
        show("inherited constructor", () -> LOOKUP.findConstructor(Point.class, methodType(void.class)));
        show("inherited public constructor", () -> LOOKUP.findConstructor(Integer.class, methodType(void.class)));
        show("Object through an interface", () -> LOOKUP.findVirtual(Greeter.class, "clone", TEXT.erase()));
        show("final", () -> LOOKUP.findSetter(Lookups.class, "fixed", int.class));
        show("record", () -> {
            var field = Point.class.getDeclaredField("x");
            field.setAccessible(true);
            return LOOKUP.unreflectSetter(field);
        });
        show("plumbing", () -> LOOKUP.findVirtual(MethodHandle.class, "invokeBasic", TEXT));
        show("reflectively", () -> MethodHandle.class.getMethod("invoke", Object[].class)
                .invoke(MethodHandles.zero(int.class), (Object) new Object[0]));
    }

    public static void main(String[] args) throws Throwable {
        calls(new Lookups());
        refusals();
        for (MethodHandle handle : List.of(LOOKUP.findVirtual(Lookups.class, "secret", TEXT),
                LOOKUP.findVirtual(Lookups.class, "greet", TEXT), LOOKUP.findVirtual(Greeter.class, "greet", TEXT),
                LOOKUP.findVirtual(Greeter.class, "toString", TEXT), LOOKUP.findGetter(Point.class, "x", int.class),
                LOOKUP.findVirtual(StringBuffer.class, "length", methodType(int.class)))) {
            System.out.println(LOOKUP.revealDirect(handle) + " " + LOOKUP.revealDirect(handle).getModifiers());
        }
        MethodHandle trace = LOOKUP.findStatic(Lookups.class, "trace", methodType(List.class));
        System.out.println(MethodHandles.reflectAs(Method.class, trace));
        MethodHandle cleanup = MethodHandles.dropArguments(MethodHandles.identity(List.class), 0, Throwable.class);
        System.out.println(trace.invoke() + " " + MethodHandles.tryFinally(trace, cleanup).invoke());
        // The handle acts for the class that looked it up, whoever calls it.
        Method sensitive = MethodHandles.class.getMethod("lookup");
        System.out.println(Base.lookup().unreflect(sensitive).invoke().toString().startsWith("Base"));
    }
}

abstract class Base {
    String who() {
        return "base";
    }

    private static String own() {
        return "own";
    }

    static MethodHandles.Lookup lookup() {
        return MethodHandles.lookup();
    }
}

interface Greeter {
    default String greet() {
        return "hello";
    }
}
