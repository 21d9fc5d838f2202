package burin.fs;

/** An operation on the file tree has failed. {@code java.io} and {@code java.nio.file} each report it their way. */
public final class Failure extends Exception {
    private static final long serialVersionUID = 1;

    /** Why. */
    public final Errno errno;

    Failure(Errno errno, String message) {
        super(message, null, false, false);
        this.errno = errno;
    }
}
