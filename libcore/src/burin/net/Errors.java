package burin.net;

import java.io.IOException;
import java.net.BindException;
import java.net.ConnectException;
import java.net.SocketException;

/** Turns the errors of {@link Sockets} into the exceptions and words that the JDK has for them on Linux. */
public final class Errors {
    /** The results that callers treat apart. */
    public static final int WOULD_BLOCK = -11, CONNECTION_RESET = -104, NOT_CONNECTED = -107, CONNECTION_REFUSED = -111;

    private static final int PERMISSION_DENIED = -13;
    private static final int ADDRESS_IN_USE = -98;
    private static final int ADDRESS_NOT_AVAILABLE = -99;
    private static final int TIMED_OUT = -110;

    private Errors() {}

    private static String message(long error) {
        return switch ((int) error) {
            case -9 -> "Bad file descriptor";
            case PERMISSION_DENIED -> "Permission denied";
            case -22 -> "Invalid argument";
            case -24 -> "Too many open files";
            case -32 -> "Broken pipe";
            case -90 -> "Message too long";
            case ADDRESS_IN_USE -> "Address already in use";
            case ADDRESS_NOT_AVAILABLE -> "Cannot assign requested address";
            case -101 -> "Network is unreachable";
            case CONNECTION_RESET -> "Connection reset by peer";
            case -105 -> "No buffer space available";
            case -106 -> "Transport endpoint is already connected";
            case NOT_CONNECTED -> "Transport endpoint is not connected";
            case TIMED_OUT -> "Connection timed out";
            case CONNECTION_REFUSED -> "Connection refused";
            default -> "Error " + -error;
        };
    }

    /** Returns {@code result} unless that is an error, for which it throws the kind of exception that names it best. */
    public static int check(long result) throws SocketException {
        if (result >= 0) {
            return (int) result;
        }
        throw switch ((int) result) {
            case CONNECTION_REFUSED, TIMED_OUT, NOT_CONNECTED -> new ConnectException(message(result));
            case ADDRESS_IN_USE, ADDRESS_NOT_AVAILABLE, PERMISSION_DENIED -> new BindException(message(result));
            default -> new SocketException(message(result));
        };
    }

    /** The same for the calls that throw no more than an {@code IOException}: reading, writing and accepting. */
    public static int checkPlainly(long result) throws IOException {
        if (result < 0) {
            throw new IOException(message(result));
        }
        return (int) result;
    }
}
