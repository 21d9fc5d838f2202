/** A collection stops a thread whose loop has no calls, and moves the objects that the loop has in registers. */
public class SpinningLoop {
    static volatile boolean stop;
    static volatile int iterations;

    static boolean spin(int[] counter, double step) {
        int own = 0;
        double sum = 0;
        while (!stop) {
            counter[0]++;
            sum += step;
            iterations = ++own;
        }
        return counter[0] == own && sum == own * step;
    }

    public static void main(String[] args) throws Exception {
        int[] counter = new int[1];
        Thread spinner = new Thread(() -> System.out.println("registers intact: " + spin(counter, 0.5)));
        spinner.start();
        for (int i = 0; i < 5; i++) {
            for (int seen = iterations; iterations == seen; ) {
                Thread.sleep(1);
            }
            System.gc();
        }
        stop = true;
        spinner.join();
        System.out.println("same array: " + (counter[0] == iterations));
    }
}
