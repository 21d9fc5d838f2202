// keep:
import dalvik.annotation.optimization.CriticalNative;
import dalvik.annotation.optimization.FastNative;

/** How a native method gets its code, what C can find by name, and exceptions in both directions. */
public class Linking {
    static class In$ner {
        static native int under_scored(int[][] a, String b);

        static native int under_scored();

        static native int caf\u00e9();
    }

    static class Lazy {
        static {
            System.out.println("Lazy is initialised");
        }
    }

    static class Failure extends Exception {
        Failure() {
            super("no message");
        }

        Failure(String message) {
            super(message);
        }
    }

    static native int loaded();

    static native int registered();

    static native int registerAs(String name, int which);

    static native void unregister();

    static native int absent();

    @FastNative
    static native String fast(String text);

    @CriticalNative
    static native double critical(int a, double b, long c, float d, int e, int f, int g, int h, int i, int j, byte k);

    @CriticalNative
    static native int absentCritical();

    static native int[] vm();

    static native Class<?> find(String name);

    static native void member(Class<?> type, String name, String signature, int kind);

    static native Object[] relations(Class<?> a, Class<?> b, Object object);

    static native Object allocate(Class<?> type);

    static native void raise(Throwable exception, String message) throws Failure;

    static native Throwable catching(Runnable action, boolean describes);

    static native int descend(int depth);

    static int deeper(int depth) {
        if (depth == 0) {
            throw new IllegalStateException("at the bottom");
        }
        return descend(depth - 1);
    }

    interface Action {
        Object run() throws Exception;
    }

    static void attempt(Action action, boolean showsMessage) {
        try {
            System.out.println(action.run());
        } catch (Throwable thrown) {
            System.out.println(showsMessage ? thrown : thrown.getClass());
        }
    }

    static Action loading(String name) {
        return () -> {
            System.loadLibrary(name);
            return "loaded " + name;
        };
    }

    public static void main(String[] args) {
        attempt(Linking::loaded, true);
        attempt(loading("linking"), true);
        attempt(loading("linking"), true);
        attempt(loading("nowhere"), false);
        attempt(loading("future"), false);
        System.out.println(loaded() + " " + registered() + " " + In$ner.under_scored(null, null) + " " + In$ner.under_scored()
                + " " + In$ner.caf\u00e9() + " " + java.util.Arrays.toString(vm()));
        attempt(() -> registerAs("registered", 1) + " " + registered(), true);
        attempt(() -> registerAs("main", 1), false);
        unregister();
        attempt(Linking::registered, true);
        attempt(Linking::absent, true);
        attempt(Linking::absentCritical, true);
        double sum = 0;
        for (int i = 0; i < 300; i++) {
            sum += critical(i, 0.5, 1L << 33, 0.25f, 1, 2, 3, 4, 5, 6, (byte) -7) + fast("n" + i).length();
        }
        System.out.println(sum);

        for (String name : new String[] {"Linking$Lazy", "[[I", "[Ljava/lang/String;", "java.lang.String", "no/Such"}) {
            attempt(() -> find(name), true);
        }
        attempt(() -> relations(Failure.class, Exception.class, null).length, true);
        for (Object[] row : new Object[][] {{Failure.class, Throwable.class, "x"}, {Runnable.class, Object.class, null},
                {int[].class, Cloneable.class, new int[0]}, {int.class, long.class, 1}}) {
            Object[] found = relations((Class<?>) row[0], (Class<?>) row[1], row[2]);
            System.out.println(found[0] + " " + ((Module) found[1]).getName() + " " + found[2] + " " + found[3]);
        }
        for (String[] row : new String[][] {{"main", "([Ljava/lang/String;)V", "0"}, {"main", "([Ljava/lang/String;)V", "1"},
                {"main", "()V", "1"}, {"none", "I", "2"}, {"none", "I", "3"}}) {
            attempt(() -> {
                member(Linking.class, row[0], row[1], Integer.parseInt(row[2]));
                return "found";
            }, false);
        }
        attempt(() -> allocate(Runnable.class), true);
        attempt(() -> allocate(Number.class), true);

        for (String message : new String[] {null, "caf\u00e9"}) {
            attempt(() -> {
                raise(null, message);
                return "nothing";
            }, false);
        }
        try {
            raise(new Failure("thrown as it is"), null);
        } catch (Failure e) {
            System.out.println(e.getMessage());
        }
        try {
            raise(null, "made in C");
        } catch (Failure e) {
            System.out.println(e.getMessage() + " " + e.getStackTrace()[0]);
        }
        System.out.println(catching(() -> {}, false) + " " + catching(() -> deeper(3), false) + " "
                + catching(() -> deeper(0), true));
        attempt(() -> descend(20), true);
    }
}
