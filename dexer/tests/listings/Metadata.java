import java.lang.annotation.*;
import java.util.List;

@Metadata.Tag(value = -129, kind = ElementType.FIELD, more = {@Deprecated(since = "1")})
sealed class Metadata<T extends Number> {
    @Retention(RetentionPolicy.RUNTIME)
    @interface Tag {
        long value() default Long.MIN_VALUE;

        ElementType kind() default ElementType.TYPE;

        Deprecated[] more() default {};

        Class<?> type() default void.class;
    }

    @interface Note {}

    static final class Only extends Metadata<Integer> {}

    interface Holder {
        record Box<A>(@Tag @Note A content) {}
    }

    @Note volatile List<T> zebra;
    static final String TEXT = "text";
    static int middle;
    static final char CHAR = '\uffff';
    static final boolean FLAG = true;
    static final float HALF = 0.5f;
    static final byte SMALL = -128;

    Object method(@Tag(1) final int first, List<T> second) throws java.io.IOException {
        int unused = first;
        for (T each : second) {
            second = null;
        }
        return new Object() {};
    }
}
