import burin.board.Board;
import java.lang.reflect.Array;
import java.lang.reflect.Proxy;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;

/** Hands the runtime things that are far larger than the RAM that is left. */
public class Main {
    static final String HUGE = "\u1234".repeat(1_500_000);
    static final int[] NUMBERS = new int[1_500_000];
    static final String[] WORDS = new String[400_000];
    static final List<Object> BALLAST = new ArrayList<>(1000);

    static class Failing {
        static int value = fail();

        static int fail() {
            throw new IllegalStateException(HUGE);
        }
    }

    static void attempt(String what, Callable<?> action) {
        try {
            action.call();
            System.out.println(what + ": done");
        } catch (Throwable thrown) {
            System.out.println(what + ": " + thrown.getClass().getSimpleName());
        }
    }

    /** Takes what the heap has not, outside it. */
    static void fillRam() {
        for (int size = 64 << 20; size >= 1 << 20; size /= 8) {
            try {
                while (true) {
                    BALLAST.add(ByteBuffer.allocateDirect(size));
                }
            } catch (OutOfMemoryError full) {
                // A smaller buffer may still fit.
            }
        }
    }

    static int depth;

    static void walkFromBelow(int levels) {
        if (levels > 0) {
            walkFromBelow(levels - 1);
            depth++;
            return;
        }
        fillRam();
        attempt("stack walk", () -> StackWalker.getInstance().walk(frames -> frames.count()));
        attempt("interning", () -> {
            for (String word : WORDS) {
                word.intern();
            }
            return null;
        });
    }

    public static void main(String[] args) throws Exception {
        java.util.Arrays.setAll(WORDS, Integer::toString);
        ClassLoader named = new ClassLoader(HUGE, null) {};
        Object foreign = Proxy.newProxyInstance(named, new Class<?>[] {Runnable.class}, (proxy, method, values) -> null);
        System.gc();
        Thread.currentThread().setName(HUGE);
        fillRam();
        attempt("class name", () -> Class.forName(HUGE));
        attempt("class name for the boot loader", () -> Class.forName(HUGE, false, null));
        attempt("library name", () -> System.mapLibraryName(HUGE));
        attempt("initialiser", () -> Failing.value);
        attempt("initialiser again", () -> Failing.value);
        attempt("loader name", () -> (String) foreign);
        attempt("dimensions", () -> Array.newInstance(int.class, NUMBERS));
        attempt("question", () -> Board.askFirmware(1, NUMBERS));

        BALLAST.clear();
        System.gc();
        Thread deep = new Thread(null, () -> walkFromBelow(500_000), "deep", 64 << 20);
        deep.start();
        deep.join();
    }
}
