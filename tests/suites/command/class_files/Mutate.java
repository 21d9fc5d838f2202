import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.function.IntUnaryOperator;

/** Defines, verifies and calls copies of a class file in which a few bytes have been changed at random. */
public class Mutate extends ClassLoader {
    /** It has no loop, so a mutant seldom has one. */
    public static class Subject {
        record Pair(int left, String right) {}

        static final long BIG = 1L << 40;
        static double total = 0.5;

        @Deprecated(since = "1")
        public static synchronized String f(int n) {
            IntUnaryOperator twice = m -> 2 * m + n;
            int[][] table = new int[2][n & 3];
            try {
                total += table[1][n] / (float) n;
            } catch (IndexOutOfBoundsException | ArithmeticException problem) {
                return problem instanceof ArithmeticException ? null : "beyond " + BIG;
            } finally {
                total = -total;
            }
            return switch (twice.applyAsInt(n)) {
                case 0, 1, 2 -> "few";
                case 300 -> Subject.class.getName();
                default -> n + "/" + total;
            };
        }
    }

    static String outcome(byte[] bytes) {
        try {
            Mutate loader = new Mutate();
            Class<?> mutant = loader.defineClass(null, bytes, 0, bytes.length);
            mutant.getMethod("f", int.class).getAnnotations();
            mutant.getMethod("f", int.class).invoke(null, 2);
            return "ran";
        } catch (Exception | Error problem) {
            return problem.getClass().getSimpleName();
        }
    }

    public static void main(String[] args) throws Exception {
        byte[] subject = Mutate.class.getResourceAsStream("Mutate$Subject.class").readAllBytes();
        Map<String, Integer> counts = new TreeMap<>();
        for (int seed = Integer.parseInt(args[0]); seed < Integer.parseInt(args[1]); seed++) {
            Random random = new Random(seed * 0x9e37_79b9_7f4a_7c15L);
            byte[] bytes = subject.clone();
            for (int changes = 1 + random.nextInt(2); changes > 0; changes--) {
                // Half of the changes fall after the constant pool, where there is more to go wrong than a name.
                int at = random.nextInt(random.nextBoolean() ? 0 : bytes.length * 2 / 3, bytes.length);
                bytes[at] += random.nextBoolean() ? random.nextInt(-2, 3) : random.nextInt();
            }
            String[] outcome = {"went on"};
            Thread caller = new Thread(() -> outcome[0] = outcome(bytes));
            caller.setDaemon(true);
            caller.start();
            caller.join(5000);
            counts.merge(outcome[0], 1, Integer::sum);
        }
        counts.forEach((outcome, count) -> System.out.println(outcome + ": " + count));
    }
}
