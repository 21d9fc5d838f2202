// cpus: 1 2 4

/** Asks for the stack traces of threads that are just ending, while another thread keeps stopping the world. */
public class LastTraces {
    static volatile boolean done;

    public static void main(String[] args) throws Exception {
        done = false;
        Thread collector = new Thread(() -> {
            for (int round = 0; round < 10 && !done; round++) {
                System.gc();
            }
        });
        collector.start();
        int ended = 0;
        for (int round = 0; round < 12; round++) {
            Thread brief = new Thread(() -> {});
            brief.start();
            while (brief.isAlive()) {
                brief.getStackTrace();
                Thread.yield();
            }
            ended += brief.getStackTrace().length == 0 ? 1 : 0;
        }
        done = true;
        collector.join();
        System.out.println(ended + " ended with no frames");
    }
}
