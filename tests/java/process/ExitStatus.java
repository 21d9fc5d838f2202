// status: 213
/** System.exit on any thread runs the hooks, skips finally blocks, and gives the low byte as the status. */
public class ExitStatus {
    public static void main(String[] args) throws Exception {
        assert false : "assertions are off by default";
        Runtime.getRuntime().addShutdownHook(new Thread(() -> System.out.print("hook, with no newline")));
        new Thread(() -> {
            try {
                System.exit(-43);
            } finally {
                System.out.println("never");
            }
        }).start();
        Thread.currentThread().join();
    }
}
