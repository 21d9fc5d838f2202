package burin.fs;

import java.io.IOException;

/**
 * One mounted file system.
 *
 * <p>Its methods take absolute paths that lie within it, and that have no {@code .}, {@code ..} or doubled slash. It
 * follows no symbolic link, since one may lead to another volume. A link in the middle of a path is
 * {@link Errno#NOT_A_DIRECTORY}, and {@link FileTree} then takes the path a name at a time.
 */
public abstract class Volume {
    /** Where it is mounted. */
    public final String path;
    /** What it is kept on. */
    public final String name;
    /** The type of its file system. */
    public final String type;

    /** Its room in bytes, and the unit in which files take that. */
    public record Space(long total, long free, long block) {}

    Volume(String path, String name, String type) {
        this.path = path;
        this.name = name;
        this.type = type;
    }

    /** Whether it was mounted so that it cannot be changed. */
    public boolean isReadOnly() {
        return false;
    }

    /** Whether something outside the machine may change it. */
    public boolean isShared() {
        return false;
    }

    /** How much room it has. */
    public abstract Space space() throws Failure;

    abstract Facts facts(String path) throws Failure;

    /** The names in a directory, in order. */
    abstract String[] list(String path) throws Failure;

    abstract String readLink(String path) throws Failure;

    abstract void makeDirectory(String path, int permissions) throws Failure;

    abstract void makeSymbolicLink(String path, String target) throws Failure;

    abstract void link(String path, String existing) throws Failure;

    abstract void delete(String path) throws Failure;

    abstract void rename(String from, String to) throws Failure;

    /** Negative permissions, and a time that is null, stay as they are. Only memory keeps {@code created}. */
    abstract void change(String path, int permissions, Moment modified, Moment accessed, Moment created) throws Failure;

    /** Opens a file with {@link Access} flags, and does not empty it. */
    abstract OpenFile open(String path, int access, int permissions) throws Failure, IOException;
}
