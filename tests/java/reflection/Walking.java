import java.lang.StackWalker.Option;
import java.lang.StackWalker.StackFrame;
import java.util.stream.Stream;

/** StackWalker, with and without the frames of reflection. */
public class Walking {
    static class Asker {
        static Class<?> caller() {
            return StackWalker.getInstance(Option.RETAIN_CLASS_REFERENCE).getCallerClass();
        }
    }

    public static void show(long depth, String[] unused) {
        if (depth > 0) {
            Runnable deeper = () -> show(depth - 1, unused);
            deeper.run();
            return;
        }
        StackWalker.getInstance(Option.RETAIN_CLASS_REFERENCE).forEach(frame -> System.out.println(frame + " " + frame.getDescriptor()));
        StackWalker.getInstance(Option.SHOW_REFLECT_FRAMES).forEach(frame -> System.out.println(
                frame.getClassName() + " " + frame.getMethodName() + " " + frame.isNativeMethod()));
    }

    static long count(int depth) {
        return depth == 0 ? StackWalker.getInstance().walk(Stream::count) : count(depth - 1);
    }

    public static void main(String[] args) throws Exception {
        Walking.class.getMethod("show", long.class, String[].class).invoke(null, 1, args);
        System.out.println(count(1100) + " " + Asker.caller());
        System.out.println(Asker.class.getDeclaredMethod("caller").invoke(null));
        StackFrame top = StackWalker.getInstance(Option.RETAIN_CLASS_REFERENCE).walk(Stream::findFirst).get();
        System.out.println(top.getDeclaringClass() + " " + top.getMethodType() + " " + top.getLineNumber());
        for (Runnable misuse : new Runnable[] {
            () -> StackWalker.getInstance().walk(frames -> frames).count(),
            () -> StackWalker.getInstance().walk(Stream::findFirst).get().getDeclaringClass(),
            () -> StackWalker.getInstance().getCallerClass(),
        }) {
            try {
                misuse.run();
            } catch (RuntimeException e) {
                System.out.println(e);
            }
        }
    }
}
