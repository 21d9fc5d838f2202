package burin.fs;

/** The flags of {@link FileTree#open}. */
public final class Access {
    /** The file may be read. */
    public static final int READ = 1;
    /** It may be written. */
    public static final int WRITE = 1 << 1;
    /** Every write goes to its end. */
    public static final int APPEND = 1 << 2;
    /** It is made if it does not exist. */
    public static final int CREATE = 1 << 3;
    /** It must not exist. */
    public static final int EXCLUSIVE = 1 << 4;
    /** It is emptied. */
    public static final int TRUNCATE = 1 << 5;
    /** It must not be a symbolic link. */
    public static final int NO_FOLLOW = 1 << 6;

    /** It may be a directory, which can then only be synced. */
    public static final int DIRECTORY = 1 << 7;
    /** Each write returns only once its bytes are on the device. */
    public static final int SYNC_CONTENT = 1 << 8;
    /** The same, and the file's times are too. */
    public static final int SYNC = 1 << 9;

    private Access() {}
}
