package burin.fs;

import java.io.IOException;

/** The ways in which a file operation fails, worded as Linux words them. */
public enum Errno {
    /** ENOENT */
    NO_ENTRY("No such file or directory"),
    /** EEXIST */
    EXISTS("File exists"),
    /** ENOTDIR */
    NOT_A_DIRECTORY("Not a directory"),
    /** EISDIR */
    IS_A_DIRECTORY("Is a directory"),
    /** ENOTEMPTY */
    NOT_EMPTY("Directory not empty"),
    /** ELOOP */
    LOOP("Too many levels of symbolic links"),
    /** EINVAL */
    INVALID("Invalid argument"),
    /** EPERM */
    NOT_PERMITTED("Operation not permitted"),
    /** EBUSY */
    BUSY("Device or resource busy"),
    /** EBADF */
    BAD_DESCRIPTOR("Bad file descriptor"),
    /** ESPIPE */
    NOT_SEEKABLE("Illegal seek"),
    /** ENAMETOOLONG */
    NAME_TOO_LONG("File name too long"),
    /** ENOSPC */
    TOO_MANY_OPEN("Too many open files"),
    NO_SPACE("No space left on device");

    private final String text;

    Errno(String text) {
        this.text = text;
    }

    /** An exception to throw. */
    public Failure failure() {
        return new Failure(this, text);
    }

    /** The same, as the plain exception that a stream throws. */
    public IOException exception() {
        return new IOException(text);
    }
}
