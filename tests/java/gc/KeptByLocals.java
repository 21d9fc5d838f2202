// heap: 16m
// keep:
import java.lang.ref.WeakReference;

/** Where a program can tell, a variable keeps its object until it is overwritten, and a spent operand keeps nothing. */
public class KeptByLocals {
    static WeakReference<Object> weak;

    static class Base {
        Base(boolean wasAlive) {
            System.out.println("before super(): " + wasAlive);
        }
    }

    /** Its `this` cannot be handed to any method until `super` has been called. */
    static class Derived extends Base {
        Derived(Object argument) {
            super(survives());
            System.out.println("after super(): " + survives());
        }

        static boolean survives() {
            System.gc();
            return weak.get() != null;
        }
    }

    static <T> T watch(T object) {
        weak = new WeakReference<>(object);
        return object;
    }

    static void collect() {
        Runtime.getRuntime().gc();
    }

    static void report(String when) {
        collect();
        System.out.println(when + ": " + (weak.get() != null));
    }

    static void variables() {
        Object strong = watch(new Object());
        report("in a variable that is never read");
        strong = null;
        report("once that is null");
        {
            Object inner = watch(new Object());
        }
        report("out of scope");
        long wide = System.nanoTime();
        report("once its slot has a number");
    }

    static void operands() {
        weak = new WeakReference<>(new Object());
        System.gc();
        System.out.println("as an argument: " + (weak.get() != null));
        int length = ("<" + watch(new StringBuilder("text")) + ">").length();
        report("in a concatenation of " + length);
    }

    static void paths(int iterations) {
        Object outer = watch(new int[iterations]);
        for (int iteration = 0; iteration < iterations; iteration++) {
            Object sometimes;
            if (iteration == 1) {
                sometimes = new Object();
            }
            try {
                report("in iteration " + iteration);
                throw new IllegalStateException();
            } catch (IllegalStateException e) {
                report("in its handler");
            }
        }
    }

    /** A switch with a `try` in it makes javac put the object under construction in a variable. */
    static void construction(int choice) {
        Object kept = watch(new Object());
        new Base(switch (choice) {
            default -> {
                try {
                    collect();
                    yield weak.get() != null;
                } catch (RuntimeException e) {
                    yield false;
                }
            }
        });
    }

    /** More registers than most instructions can name. */
    static void largeFrame(Object argument) {
        long a = 1, b = 2, c = 3, d = 4, e = 5, f = 6, g = 7, h = 8, i = 9;
        for (int iteration = 0; iteration < 2; iteration++) {
            a += b * c + d * e + f * g + h * i + b++ + c++ + d++ + e++ + f++ + g++ + h++ + i++;
        }
        weak = new WeakReference<>(argument);
        report("as a parameter");
        Object local = new Object();
        weak = new WeakReference<>(local);
        local = null;
        System.gc();
        System.out.println("in a large frame: " + (weak.get() != null) + " " + (a + b + c + d + e + f + g + h + i));
    }

    static void fullHeap() {
        byte[] ballast = new byte[9 << 20];
        try {
            System.out.println("room for " + new byte[9 << 20].length);
        } catch (OutOfMemoryError e) {
            System.out.println("no room beside the ballast");
        }
    }

    public static void main(String[] args) {
        variables();
        operands();
        paths(args.length + 2);
        construction(args.length);
        new Derived(watch(new Object()));
        largeFrame(new Object());
        fullHeap();
    }
}
