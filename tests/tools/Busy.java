/** Computes on two threads and makes garbage, for as many seconds as its argument says. */
public class Busy {
    static volatile Object sink;

    static long burn(long seed) {
        for (int i = 0; i < 100_000; i++) seed = seed * 31 + seed / (i | 1);
        return seed;
    }

    static void work(long nanos) {
        for (long end = System.nanoTime() + nanos; System.nanoTime() < end; ) sink = new long[(int) burn(end) & 1023];
    }

    public static void main(String[] args) throws Exception {
        long nanos = (long) (Double.parseDouble(args[0]) * 1e9);
        Thread other = new Thread(() -> work(nanos), "<b>\"other\"\t&");
        other.start();
        System.gc();
        System.out.println("busy");
        work(nanos);
        // A time slice on a core is recorded when it ends, and the last never does.
        Thread.sleep(1);
        other.join();
    }
}
