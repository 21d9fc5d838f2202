// heap: 64m
/** Initialisers that need more stack or memory than the image builder has, or than any machine has. */
public class TooMuchForTheBuilder {
    static int depth(int n) {
        return n == 0 ? 0 : 1 + depth(n - 1);
    }

    static class Deep {
        static int value = depth(40_000);
    }

    static class Guarded {
        static int value;

        static {
            try {
                value = depth(40_000);
            } catch (StackOverflowError e) {
                value = -1;
            }
        }
    }

    static class Greedy {
        static long[] value = new long[Integer.MAX_VALUE - 8];
    }

    public static void main(String[] args) throws Exception {
        Thread roomy = new Thread(null, () -> System.out.println(Deep.value + " " + Guarded.value), "roomy", 200 << 20);
        roomy.start();
        roomy.join();
        for (int use = 0; use < 2; use++) {
            try {
                System.out.println(Greedy.value.length);
            } catch (OutOfMemoryError | NoClassDefFoundError e) {
                System.out.println(e.getClass().getName());
            }
        }
    }
}
