import java.util.concurrent.Callable;

/** Times a benchmark, and prints what {@code ./x bench} reads: a line for each iteration, with its checksum. */
final class Iterations {
    private Iterations() {}

    /** Calls {@code iteration} as many times as the first of {@code args} says. */
    static void run(String[] args, Callable<Long> iteration) throws Exception {
        for (int left = Integer.parseInt(args[0]); left > 0; left--) {
            long start = System.nanoTime();
            long checksum = iteration.call();
            long micros = (System.nanoTime() - start) / 1000;
            System.out.println("checksum " + checksum + " in " + micros + " us");
        }
    }
}
