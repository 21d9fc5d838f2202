import static java.lang.invoke.MethodHandles.*;
import static java.lang.invoke.MethodType.methodType;

import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.reflect.Method;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;

/** Handles made from other handles. */
public class Combinators {
    static String mix(int i, long j, double d, String s) {
        return i + "/" + j + "/" + d + "/" + s;
    }

    static int add(int a, int b) {
        return a + b;
    }

    static int divide(int a, int b) {
        return a / b;
    }

    static long twice(int n) {
        return 2L * n;
    }

    static boolean isSmall(int n) {
        return n < 100;
    }

    static int triple(int n) {
        return 3 * n;
    }

    static void log(int n) {
        System.out.print("[" + n + "]");
    }

    static int cleanup(Throwable thrown, int result, int a) {
        System.out.print("[" + thrown + " " + result + " " + a + "]");
        return -result;
    }

    static String append(String text, String item) {
        return text + item;
    }

    static MethodHandle find(String name) throws IllegalAccessException {
        for (Method method : Combinators.class.getDeclaredMethods()) {
            if (method.getName().equals(name)) {
                return MethodHandles.lookup().unreflect(method);
            }
        }
        throw new AssertionError(name);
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

    static void arguments(MethodHandle mix, MethodHandle add) {
        show("insert", () -> insertArguments(mix, 0, 1, 1L << 40, 2.5f).bindTo("s").invoke());
        show("insert wrongly", () -> insertArguments(mix, 3, 1));
        show("drop", () -> dropArguments(add, 1, double.class, String.class).invoke(1, 0.5, "", 2));
        show("permute", () -> permuteArguments(add, methodType(int.class, long.class, int.class), 1, 1).invoke(0, 21));
        show("filter", () -> filterArguments(mix, 0, find("triple"), find("twice")).invoke(1, 2, 3, "s"));
        show("filter result", () -> filterReturnValue(add, find("twice")).invoke(1, 2));
        show("drop result", () -> dropReturn(add).invoke(1, 2));
        show("collect", () -> collectArguments(mix, 0, add).invoke(1, 2, 3, 4, "s"));
        show("fold", () -> foldArguments(foldArguments(add, find("triple")), find("log")).invoke(5));
        show("spread", () -> mix.asSpreader(1, long[].class, 2).invoke(1, new long[] {2, 3}, "s"));
        show("spread wrongly", () -> add.asSpreader(Object[].class, 2).invoke(new Object[] {1}));
        show("collector", () -> Arrays.toString((float[]) identity(float[].class).asCollector(float[].class, 3)
                .invoke(1, 2.5f, 'a')));
        show("varargs", () -> ((Object[]) identity(Object[].class).withVarargs(true)
                .invokeWithArguments(Collections.nCopies(300, "x"))).length);
        show("casts", () -> explicitCastArguments(mix, methodType(Object.class, double.class, boolean.class,
                Object.class, Object.class)).invoke(-1.9, true, null, "s"));
        show("to boolean", () -> explicitCastArguments(add, methodType(boolean.class, int.class, int.class))
                .invoke(2, 4));
        show("unbox wrongly", () -> add.invoke((Object) 1L, 2));
        show("unbox null", () -> add.invoke((Integer) null, 2));
        show("convert wrongly", () -> add.asType(methodType(short.class, int.class, int.class)));
        show("constants", () -> constant(char.class, 'x').invoke() + " " + constant(Object.class, 5).invoke() + " "
                + zero(double.class).invoke() + " " + empty(methodType(long.class, int.class)).invoke(1));
        show("arrays", () -> {
            Object array = arrayConstructor(short[].class).invoke(3);
            arrayElementSetter(short[].class).invoke(array, 1, (byte) -4);
            return arrayElementGetter(short[].class).invoke(array, 1) + " " + arrayLength(short[].class).invoke(array);
        });
        show("invokers", () -> exactInvoker(add.type()).invoke(add, 1, 2) + " "
                + invoker(add.type().generic()).invoke(add, 3, 4) + " "
                + spreadInvoker(add.type(), 1).invoke(add, 5, new Object[] {6}));
        show("exact invoker", () -> exactInvoker(add.type()).invoke(mix, 1, 2));
    }

    static void control(MethodHandle add, MethodHandle divide, MethodHandle triple) throws Throwable {
        MethodHandle guarded = guardWithTest(find("isSmall"), add, divide);
        show("guard", () -> guarded.invoke(6, 3) + " " + guarded.invoke(600, 3));
        MethodHandle handler = dropArguments(triple, 0, RuntimeException.class);
        show("caught", () -> catchException(divide, ArithmeticException.class, handler).invoke(5, 0));
        show("not caught", () -> catchException(divide, IllegalStateException.class, handler).invoke(5, 0));
        show("throw", () -> throwException(int.class, Exception.class).invoke(new Exception("checked")));
        show("finally", () -> tryFinally(divide, find("cleanup")).invoke(8, 2));
        show("finally after a throw", () -> tryFinally(divide, find("cleanup")).invoke(8, 0));
        show("void finally", () -> tryFinally(find("log"), dropArguments(find("log"), 0, Throwable.class)).invoke(1));
        MethodHandle table = tableSwitch(divide, add, dropArguments(triple, 0, int.class));
        show("switch", () -> table.invoke(0, 5) + " " + table.invoke(1, 5) + " " + table.invoke(-10, 5));
        show("while", () -> whileLoop(identity(int.class), find("isSmall"), dropArguments(triple, 1, int.class))
                .invoke(2));
        show("do", () -> doWhileLoop(constant(int.class, 200), triple, find("isSmall")).invoke());
        show("counted", () -> countedLoop(identity(int.class), null, dropArguments(add, 2, int.class)).invoke(10));
        show("void loop", () -> countedLoop(constant(int.class, 3), null, find("log")).invoke());
        show("iterated", () -> iteratedLoop(null, constant(String.class, ">"), find("append"))
                .invoke(List.of("a", "b")));
        MethodHandle deep = identity(int.class);
        for (int i = 0; i < 30; i++) {
            deep = filterReturnValue(deep, insertArguments(add, 0, i));
        }
        System.out.println((int) deep.invokeExact(1));
    }

    public static void main(String[] args) throws Throwable {
        arguments(find("mix"), find("add"));
        control(find("add"), find("divide"), find("triple"));
    }
}
