package burin.fs;

/** Something in the file tree, apart from its names. Its fields change under the lock of {@link FileTree}. */
public abstract class Node {
    /** Unix's permission bits. They are kept and reported, but like root's, no access depends on them. */
    public volatile int permissions;
    /** When it was made, changed and read, in milliseconds since 1970. What the image holds dates from zero. */
    public volatile long created;
    /** See {@link #created}. */
    public volatile long modified;
    /** See {@link #created}. */
    public volatile long accessed;

    Node(int permissions) {
        this.permissions = permissions;
    }

    /** Its size in bytes. */
    public long size() {
        return 0;
    }

    /** Whether it may be run or searched. */
    public boolean isExecutable() {
        return (permissions & 0111) != 0;
    }

    /** A new node with the same content. That of a directory is empty. */
    public abstract Node copy();

    void touch() {
        modified = System.currentTimeMillis();
    }
}
