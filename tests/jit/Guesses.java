import java.lang.reflect.Method;

/** Warms a method up with one kind of work, then gives it the kind that its argument names. */
public class Guesses {
    interface Shape {
        int sides();
    }

    record Square() implements Shape {
        public int sides() {
            return 4;
        }
    }

    record Triangle() implements Shape {
        public int sides() {
            return 3;
        }
    }

    /** Stays DEX until the program first uses it. */
    static class Late {
        static int bonus = 1000;
    }

    /** Never leaves {@link #work}, so compiled code does without it. */
    static final class Tally {
        long sum;
        final int[] parts = new int[2];
    }

    static final Object LOCK = new Object();

    static int count(Tally tally, Shape shape) {
        tally.parts[1] += 2;
        return shape.sides() + (Thread.holdsLock(LOCK) ? 10 : 0);
    }

    static long work(Shape shape, boolean wantsBonus, long seed) {
        Tally tally = new Tally();
        tally.sum = seed << 33;
        synchronized (LOCK) {
            tally.sum += count(tally, shape);
        }
        // The second test is made too seldom for its profile to prove that it never holds.
        if (seed % 64 == 0 && wantsBonus) {
            tally.sum += Late.bonus;
        }
        return tally.sum + tally.parts[1] + (Thread.holdsLock(LOCK) ? 100 : 0);
    }

    public static void main(String[] args) throws ReflectiveOperationException {
        Method work = Guesses.class.getDeclaredMethod("work", Shape.class, boolean.class, long.class);
        for (String phase : args) {
            Shape shape = phase.startsWith("triangle") ? new Triangle() : new Square();
            long sum = 0;
            // Through reflection, so that the method is no part of its caller's profile.
            for (int i = phase.endsWith("once") ? 1 : 12_000; i > 0; i--) {
                sum += (long) work.invoke(null, shape, phase.equals("bonus"), i);
            }
            System.out.println(sum);
        }
    }
}
