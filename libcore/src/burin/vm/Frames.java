package burin.vm;

import java.lang.StackWalker.StackFrame;
import java.lang.reflect.Constructor;
import java.lang.reflect.Method;
import java.util.Spliterators;
import java.util.function.Consumer;
import jdk.internal.reflect.ConstructorAccessor;
import jdk.internal.reflect.MethodAccessor;

/** The frames of one walk, from the caller of {@code StackWalker} outwards. */
public final class Frames extends Spliterators.AbstractSpliterator<StackFrame> implements AutoCloseable {
    private final boolean retainsClasses;
    private final boolean showsReflection;

    /** Pairs of a method and a DEX pc. Null once the walk is over. */
    private int[] positions;

    private int next;

    /** Copies the running thread's stack. */
    public Frames(boolean retainsClasses, boolean showsReflection, boolean showsHidden) {
        super(Long.MAX_VALUE, ORDERED | IMMUTABLE);
        this.retainsClasses = retainsClasses;
        this.showsReflection = showsReflection;
        positions = positions(showsHidden);
        while (next < positions.length && isWalking(Frame.classOf(positions[next]))) {
            next += 2;
        }
    }

    private static boolean isWalking(Class<?> type) {
        return type == Frames.class || type == StackWalker.class;
    }

    private static boolean isReflection(Class<?> type) {
        return type == Method.class || type == Constructor.class
                || MethodAccessor.class.isAssignableFrom(type) || ConstructorAccessor.class.isAssignableFrom(type);
    }

    /** The next frame, or null. */
    public StackFrame next() {
        if (positions == null) {
            throw new IllegalStateException("This stack stream is not valid for walking.");
        }
        while (next < positions.length) {
            int method = positions[next++];
            int pc = positions[next++];
            if (showsReflection || !isReflection(Frame.classOf(method))) {
                return new Frame(method, pc, retainsClasses);
            }
        }
        return null;
    }

    @Override
    public boolean tryAdvance(Consumer<? super StackFrame> action) {
        StackFrame frame = next();
        if (frame != null) {
            action.accept(frame);
        }
        return frame != null;
    }

    @Override
    public void close() {
        positions = null;
    }

    private static native int[] positions(boolean showsHidden);
}
