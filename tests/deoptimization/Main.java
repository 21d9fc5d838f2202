import java.util.Arrays;
import java.util.concurrent.CountDownLatch;

/** Each thread is in a compiled loop, with calls of {@link Shape} inlined, when a subclass appears. */
public class Main {
    public static class Shape {
        public int sides() {
            return 4;
        }

        public int check(int iteration) {
            return iteration;
        }
    }

    /** Never leaves the methods that make it, so compiled code does without it. */
    static final class Tally {
        final long[] parts = new long[2];
        final Tally self = this;
        byte small = -3;
        double weight = 0.25;
    }

    static volatile Shape shape = new Shape();
    static final CountDownLatch STARTED = new CountDownLatch(3);
    static final Object LOCK = new Object();

    /** Says, once, that a thread has been in its loop for long enough for any tier to have compiled that. */
    static int settle(int iterations) {
        if (iterations == 20_000) {
            STARTED.countDown();
        }
        return Math.min(iterations + 1, 20_001);
    }

    static int inner(long offset) {
        return (int) offset + shape.sides();
    }

    static double middle(Tally tally) {
        return tally.weight * inner(tally.parts[1]);
    }

    static String withInlinedFrames(long seed, float scale) {
        Tally tally = new Tally();
        tally.parts[0] = seed << 33;
        double last;
        int iterations = 0;
        do {
            iterations = settle(iterations);
            last = middle(tally);
        } while (last > 0);
        return last * scale + " " + tally.parts[0] + " " + tally.small + " " + (tally.self == tally);
    }

    static String holdingALock() {
        String outcome;
        synchronized (LOCK) {
            int iterations = 0;
            while (shape.sides() > 0) {
                iterations = settle(iterations);
            }
            outcome = "held " + Thread.holdsLock(LOCK);
        }
        return outcome + ", then " + Thread.holdsLock(LOCK);
    }

    static int checked(int iteration) {
        return shape.check(iteration) + 1;
    }

    static String catching(int kept) {
        try {
            int iterations = 0;
            while (checked(kept) > 0) {
                iterations = settle(iterations);
            }
            return "returned";
        } catch (IllegalStateException e) {
            return kept + " " + e.getMessage() + " " + Arrays.toString(Arrays.copyOf(e.getStackTrace(), 4));
        }
    }

    static Shape load() throws Exception {
        ClassLoader loader = Main.class.getClassLoader();
        try {
            Class<?> dexLoader = Class.forName("dalvik.system.PathClassLoader");
            loader = (ClassLoader) dexLoader.getConstructor(String.class, ClassLoader.class).newInstance("/late.dex", loader);
        } catch (ClassNotFoundException onHotSpot) {
            // There it is on the class path.
        }
        return (Shape) loader.loadClass("Late").getConstructor().newInstance();
    }

    static int sidesOf(Shape any) {
        return any.sides();
    }

    public static void main(String[] args) throws Exception {
        String[] results = new String[3];
        Thread[] threads = {
            new Thread(() -> results[0] = withInlinedFrames(args.length + 5, 1.5f)),
            new Thread(() -> results[1] = holdingALock()),
            new Thread(() -> results[2] = catching(args.length + 7)),
        };
        for (Thread thread : threads) {
            thread.start();
        }
        STARTED.await();
        System.out.println(sidesOf(shape));
        shape = load();
        System.out.println(sidesOf(shape));
        for (Thread thread : threads) {
            thread.join();
        }
        Arrays.stream(results).forEach(System.out::println);
    }
}
