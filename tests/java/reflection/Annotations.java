// keep:
import java.lang.annotation.*;
import java.lang.reflect.*;
import java.util.*;

/** Annotations of every kind, on everything, in the order in which they were written. */
public class Annotations {
    @Retention(RetentionPolicy.RUNTIME)
    @interface Every {
        boolean z() default true;
        byte b() default -1;
        char c() default '\uffee';
        short s() default -300;
        int i() default 1 << 20;
        long j() default Long.MIN_VALUE;
        float f() default -0f;
        double d() default Double.NaN;
        String text() default "caf\u00e9\0";
        Class<?>[] types() default {void.class, int[].class, Map.Entry.class};
        ElementType kind() default ElementType.FIELD;
        Pair pair() default @Pair(first = 1, second = "two");
    }

    @Retention(RetentionPolicy.RUNTIME) @Inherited @Repeatable(Pairs.class)
    @interface Pair { int first(); String second(); }

    @Retention(RetentionPolicy.RUNTIME) @Inherited
    @interface Pairs { Pair[] value(); }

    @Retention(RetentionPolicy.RUNTIME) @Target({ElementType.TYPE_USE, ElementType.TYPE_PARAMETER})
    @interface Use { int value(); }

    @interface Invisible {}

    @Pair(second = "b", first = 2) @Pair(first = 3, second = "c") @Invisible @Deprecated
    static class Base<@Use(1) T extends @Use(2) Object> implements @Use(3) Cloneable {
        @Pair(second = "field", first = 4) @Deprecated(since = "1", forRemoval = true)
        List<@Use(4) String @Use(5) []> field;

        @Every(pair = @Pair(second = "nested", first = 5), j = 5, types = {})
        @Use(6) int method(int plain, @Invisible @Pair(second = "p", first = 6) @Deprecated @Use(7) long marked)
                throws @Use(8) Exception {
            return (@Use(9) int) marked;
        }

        class Inner {
            Inner(@Pair(first = 7, second = "inner") String name) {}
        }
    }

    static class Heir extends Base<String> {}

    record Row(@Pair(second = "component", first = 8) @Use(10) String cell, int bare) {}

    static void print(Object... items) {
        System.out.println(Arrays.deepToString(items));
    }

    public static void main(String[] args) throws Exception {
        print(Base.class.getAnnotations(), Heir.class.getAnnotations(), Heir.class.getDeclaredAnnotations());
        print(Heir.class.getAnnotationsByType(Pair.class), Pair.class.getAnnotations(), Pair.class.isAnnotation());
        Field field = Base.class.getDeclaredField("field");
        print(field.getAnnotations(), field.getAnnotatedType());
        Method method = Base.class.getDeclaredMethod("method", int.class, long.class);
        // The order of the elements that have defaults follows from that of the methods, which is the JVM's choice.
        for (String name : "z b c s i j f d text types kind pair".split(" ")) {
            Method element = Every.class.getMethod(name);
            print(name, element.invoke(method.getAnnotation(Every.class)), element.getDefaultValue());
        }
        print("parameters", method.getParameterAnnotations());
        print(method.getAnnotatedReturnType(), method.getAnnotatedParameterTypes(),
                method.getAnnotatedExceptionTypes());
        TypeVariable<?> variable = Base.class.getTypeParameters()[0];
        print(variable.getAnnotations(), variable.getAnnotatedBounds(), Base.class.getAnnotatedInterfaces());
        print("inner", Base.Inner.class.getDeclaredConstructors()[0].getParameterAnnotations());
        for (RecordComponent part : Row.class.getRecordComponents()) {
            print(part.getAnnotations(), part.getAnnotatedType(), part.getAccessor().getAnnotations());
        }
        print("none", Pair.class.getMethod("first").getDefaultValue());
        Pair pair = field.getAnnotation(Pair.class);
        print(pair.hashCode(), pair.equals(Base.class.getDeclaredField("field").getAnnotation(Pair.class)));
        print(Runnable.class.getAnnotations(), Thread.class.getMethod("stop").getAnnotation(Deprecated.class).since());
    }
}
