package burin.fs;

import java.io.IOException;

/** The ways in which a file operation fails, worded as Linux words them. The runtime has them in the same order. */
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
    /** ENAMETOOLONG */
    NAME_TOO_LONG("File name too long"),
    /** EMFILE */
    TOO_MANY_OPEN("Too many open files"),
    /** ENOSPC */
    NO_SPACE("No space left on device"),
    /** EACCES */
    DENIED("Permission denied"),
    /** EROFS */
    READ_ONLY("Read-only file system"),
    /** EIO */
    IO("Input/output error"),
    /** EUCLEAN, which is what Linux says of a damaged file system. */
    DAMAGED("Structure needs cleaning"),
    /** EFBIG */
    TOO_LARGE("File too large"),
    /** EMLINK */
    TOO_MANY_LINKS("Too many links"),
    /** EXDEV */
    CROSS_DEVICE("Invalid cross-device link"),
    /** EOPNOTSUPP */
    UNSUPPORTED("Operation not supported"),
    /** ESPIPE */
    NOT_SEEKABLE("Illegal seek");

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
