import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;

/** Computes rows of the Mandelbrot set in fixed point, on a thread for each core. Its argument is the picture's side. */
public class Parallel {
    static final int ONE = 1 << 24;

    static int escapeTime(long cx, long cy) {
        long x = 0;
        long y = 0;
        int steps = 0;
        for (; steps < 500 && x * x + y * y < 4L * ONE * ONE; steps++) {
            long next = (x * x - y * y >> 24) + cx;
            y = (x * y >> 23) + cy;
            x = next;
        }
        return steps;
    }

    public static void main(String[] args) throws InterruptedException {
        int side = Integer.parseInt(args[0]);
        AtomicInteger nextRow = new AtomicInteger();
        AtomicLong checksum = new AtomicLong();
        Thread[] workers = new Thread[Runtime.getRuntime().availableProcessors()];
        long start = System.nanoTime();
        for (int i = 0; i < workers.length; i++) {
            workers[i] = new Thread(() -> {
                for (int row; (row = nextRow.getAndIncrement()) < side; ) {
                    long sum = 0;
                    for (int column = 0; column < side; column++) {
                        sum += escapeTime(3L * ONE * column / side - 2 * ONE, 2L * ONE * row / side - ONE);
                    }
                    checksum.addAndGet(sum);
                }
            });
            workers[i].start();
        }
        for (Thread worker : workers) {
            worker.join();
        }
        System.out.println("nanos=" + (System.nanoTime() - start) + " checksum=" + checksum);
    }
}
