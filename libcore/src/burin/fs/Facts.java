package burin.fs;

/**
 * What is known of a file, a directory or a link at one moment, apart from its names.
 *
 * @param key equals the key of no other file that exists
 * @param mode Unix's word of a type and permission bits. The bits are kept and reported, but as for root, no access
 *     depends on them.
 */
public record Facts(
        Object key, int mode, int user, int group, long size, Moment created, Moment modified, Moment accessed) {
    static final int TYPE = 0170000;
    static final int DEVICE = 0020000;
    static final int DIRECTORY = 0040000;
    static final int FILE = 0100000;
    static final int LINK = 0120000;

    /** The permission bits. */
    public int permissions() {
        return mode & ~TYPE;
    }

    /** Whether it is a regular file. */
    public boolean isFile() {
        return (mode & TYPE) == FILE;
    }

    /** Whether it is a directory. */
    public boolean isDirectory() {
        return (mode & TYPE) == DIRECTORY;
    }

    /** Whether it is a symbolic link. */
    public boolean isLink() {
        return (mode & TYPE) == LINK;
    }

    /** Whether it may be run or searched. */
    public boolean isExecutable() {
        return isDirectory() || (mode & 0111) != 0;
    }
}
