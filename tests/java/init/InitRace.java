/** Threads that need a class while another initialises it wait, and then see all that it wrote. */
public class InitRace {
    static volatile boolean started;
    static int runs;

    static class Slow {
        static int value = 1;

        static {
            runs++;
            // This call must not open the method to other threads.
            get();
            started = true;
            try {
                Thread.sleep(200);
            } catch (InterruptedException e) {
                throw new AssertionError(e);
            }
            value = 42;
        }

        static int get() { return value; }
    }

    public static void main(String[] args) throws Exception {
        int[] seen = new int[3];
        Thread first = new Thread(() -> seen[0] = Slow.get());
        Thread second = new Thread(() -> seen[1] = Slow.value);
        first.start();
        while (!started) {
            Thread.yield();
        }
        second.start();
        System.gc();
        seen[2] = Slow.get();
        first.join();
        second.join();
        System.out.println(seen[0] + " " + seen[1] + " " + seen[2] + " in " + runs + " run");
    }
}
