/**
 * A frame that stays in one loop of the image's code is handed over to the JIT, with its values, objects and lock. The
 * loop runs for long enough to be noticed, and what is printed holds for any number of iterations.
 */
public class LongLoop {
    static final int MILLISECONDS = 1200;
    static volatile boolean stopped;

    record Totals(long count, long sum) {}

    public static void main(String[] args) {
        Thread stopper = new Thread(() -> {
            try {
                Thread.sleep(MILLISECONDS);
            } catch (InterruptedException e) {
                throw new AssertionError(e);
            }
            stopped = true;
        });
        stopper.start();

        Object lock = new Object();
        int[] parities = new int[2];
        Totals totals = new Totals(0, 0);
        double halves = 0;
        long count = 0;
        synchronized (lock) {
            for (; !stopped; count++) {
                totals = new Totals(totals.count + 1, totals.sum + 2 * count + 1);
                parities[(int) count & 1]++;
                // Only a loop that makes a call is handed over.
                halves += Thread.holdsLock(lock) ? 0.5 : 0;
            }
            System.out.println("locked inside: " + Thread.holdsLock(lock));
        }
        System.out.println("locked outside: " + Thread.holdsLock(lock));
        System.out.println("object: " + totals.equals(new Totals(count, count * count)));
        System.out.println("array: " + (parities[0] - parities[1] == count % 2 && parities[1] == (int) (count / 2)));
        System.out.println("double: " + (halves == count / 2.0));
    }
}
