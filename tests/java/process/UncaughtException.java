// keep:
// status: 1
/** An exception that leaves main gives status 1, and its trace stays off standard output. */
public class UncaughtException {
    public static void main(String[] args) {
        System.out.println("out");
        System.err.println("err");
        throw new IllegalStateException("uncaught");
    }
}
