// burin: --leave-as-dex Dex
/** Endless recursion throws, again and again, in every mix of frames and on any thread, and releases its locks. */
public class StackOverflow {
    static int depth;

    static int small() {
        depth++;
        return small() + 1;
    }

    static double large(long a, long b, long c, long d, long e, long f, long g, long h, double i, double j) {
        depth++;
        return large(b, c, d, e, f, g, h, a, j, i) + a + b + c + d + e + f + g + h + i + j;
    }

    static synchronized void locked() {
        depth++;
        locked();
    }

    static void mixed() {
        depth++;
        DexRecursion.mixed();
    }

    static void overflow(String name, Runnable recursion) {
        depth = 0;
        try {
            recursion.run();
        } catch (StackOverflowError e) {
            System.out.println(name + ": deep " + (depth > 100) + ", traced " + (e.getStackTrace().length > 100)
                    + ", locked " + Thread.holdsLock(StackOverflow.class));
        }
    }

    public static void main(String[] args) throws Exception {
        overflow("small", () -> small());
        overflow("small again", () -> small());
        overflow("large", () -> large(1, 2, 3, 4, 5, 6, 7, 8, 9, 10));
        overflow("synchronized", () -> locked());
        overflow("interpreted", () -> DexRecursion.alone());
        overflow("mixed", () -> mixed());
        Thread thread = new Thread(() -> overflow("thread", () -> small()));
        thread.start();
        thread.join();
    }
}

class DexRecursion {
    static void alone() {
        StackOverflow.depth++;
        alone();
    }

    static void mixed() {
        StackOverflow.mixed();
    }
}
