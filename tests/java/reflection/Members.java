import java.io.IOException;
import java.io.ObjectStreamClass;
import java.io.Serializable;
import java.lang.reflect.*;
import java.util.*;
import java.util.concurrent.Callable;
import java.util.function.Supplier;

/** Members, generics, nesting, records, sealed classes and enums describe themselves as on HotSpot. */
public class Members {
    static class Sample<K extends Comparable<K> & Serializable, V> extends ArrayList<Map<K, ? super V[]>> {
        volatile long zebra;
        private static final String MIDDLE = "m";
        transient List<? extends K> apple;

        protected <T extends Exception> Sample(T first, int... rest) throws T, IOException {}
        synchronized <T> T[] pick(Map.Entry<K, T>[] entries) throws IllegalStateException { return null; }
        private static native void outside(double value);
        @Override public boolean add(Map<K, ? super V[]> map) { return false; }

        class Inner {}
    }

    sealed interface Shape permits Square, Point {}
    record Square(int side, List<String> tags) implements Shape {}
    enum Point implements Shape { ORIGIN { @Override public String toString() { return "0"; } }, OTHER }

    static Class<?> inInitializer;
    static {
        class Early {}
        inInitializer = Early.class;
    }

    Class<?> inConstructor = new Object() {}.getClass();
    Class<?> local;

    Members(int unused) {
        class Made {}
        local = Made.class;
    }

    static void sorted(Object[] items) {
        Arrays.stream(items).map(item -> item instanceof Executable e ? e.toGenericString() : item.toString())
                .sorted().forEach(System.out::println);
    }

    static void attempt(Callable<?> action) {
        try {
            System.out.println(action.call());
        } catch (Exception e) {
            System.out.println(e instanceof NullPointerException ? "null" : e.getClass() + " " + e.getCause());
        }
    }

    public static void main(String[] args) throws Exception {
        System.out.println(Sample.class.toGenericString() + " " + Sample.class.getGenericSuperclass());
        for (Field field : Sample.class.getDeclaredFields()) {
            System.out.println(field.toGenericString());
        }
        sorted(Sample.class.getDeclaredMethods());
        sorted(Sample.class.getDeclaredConstructors());
        sorted(Object.class.getMethods());
        System.out.println(Arrays.toString(Sample.class.getDeclaredConstructors()[0].getParameters()));
        System.out.println(Arrays.toString(Square.class.getDeclaredConstructors()[0].getParameters()));
        System.out.println(ObjectStreamClass.lookup(Sample.class).getSerialVersionUID());
        System.out.println(Arrays.stream(Class.class.getDeclaredMethods()).anyMatch(m -> m.getName().equals("self")));

        class InMain {}
        Members members = new Members(0);
        for (Class<?> type : List.of(Members.class, Sample.Inner.class, inInitializer, members.inConstructor,
                members.local, InMain.class, Point.ORIGIN.getClass(), Shape.class, Square[].class)) {
            System.out.println(Arrays.asList(type.getSimpleName(), type.getCanonicalName(), type.getModifiers(),
                    type.isMemberClass(), type.isLocalClass(), type.isAnonymousClass(), type.getDeclaringClass(),
                    type.getEnclosingClass(), type.getEnclosingMethod(), type.getEnclosingConstructor(),
                    type.getNestHost(), type.isEnum(), type.isSealed(), type.descriptorString()));
        }
        System.out.println(Arrays.toString(Members.class.getDeclaredClasses()));
        System.out.println(Arrays.toString(Square.class.getNestMembers()));
        System.out.println(Arrays.toString(Shape.class.getPermittedSubclasses()));
        System.out.println(Arrays.toString(Point.class.getEnumConstants()) + EnumSet.allOf(Point.class));
        for (RecordComponent part : Square.class.getRecordComponents()) {
            System.out.println(part.getGenericType() + " " + part.getAccessor().invoke(new Square(3, List.of("t"))));
        }

        Supplier<String> lambda = () -> "lambda";
        Class<?> hidden = lambda.getClass();
        System.out.println(Arrays.asList(hidden.isHidden(), hidden.isSynthetic(), hidden.getCanonicalName(),
                hidden.getNestHost(), hidden.isAnonymousClass(), Arrays.asList(hidden.getInterfaces()),
                hidden.getDeclaredFields().length));
        attempt(() -> Class.forName(hidden.getName()));
        attempt(() -> Supplier.class.getMethod("get").invoke(lambda));

        Method max = Math.class.getMethod("max", double.class, double.class);
        attempt(() -> max.invoke(null, 'a', 3L));
        attempt(() -> max.invoke(null, true, 1));
        try {
            max.invoke(null, null, 1);
        } catch (IllegalArgumentException e) {
            System.out.println("null is no number");
        }
        attempt(() -> max.invoke(null, 1));
        attempt(() -> Object.class.getMethod("toString").invoke(Point.ORIGIN));
        attempt(() -> Object.class.getMethod("toString").invoke(null));
        attempt(() -> String.class.getMethod("length").invoke(1));
        attempt(() -> String.class.getMethod("charAt", int.class).invoke("", 1));
        attempt(() -> Number.class.getConstructor().newInstance());
        attempt(() -> String.class.getDeclaredField("value").get(""));
        attempt(() -> String.class.getDeclaredField("value").trySetAccessible());
        attempt(() -> Stranger.class.getDeclaredField("secret").get(null));
        attempt(() -> Sample.class.getDeclaredField("MIDDLE").get(null));
        attempt(() -> {
            Field side = Square.class.getDeclaredField("side");
            side.setAccessible(true);
            side.set(new Square(1, null), 2);
            return "written";
        });
        attempt(() -> Class.class.getMethod("forName", String.class).invoke(null, "Stranger"));
        for (String name : List.of("[[LStranger;", "[V", "int", "java/lang/String", "[LAbsent;", "", "a..b")) {
            attempt(() -> Class.forName(name));
        }
        attempt(() -> Array.get(new long[] {1}, 1));
        attempt(() -> Array.getInt(new long[] {1}, 0));
        attempt(() -> Array.getDouble(new char[] {'a'}, 0));
        attempt(() -> Array.newInstance(void.class, 1));
        attempt(() -> Array.newInstance(int.class, 0, -1));
    }
}

class Stranger {
    private static int secret;
}
