package burin.fs.nio;

import burin.fs.Device;
import burin.fs.Directory;
import burin.fs.Link;
import burin.fs.Node;
import burin.fs.RegularFile;
import java.nio.file.attribute.FileTime;
import java.nio.file.attribute.GroupPrincipal;
import java.nio.file.attribute.PosixFileAttributes;
import java.nio.file.attribute.PosixFilePermission;
import java.nio.file.attribute.UserPrincipal;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;

/** A node's attributes at one moment. Its key is the node itself. */
record NodeAttributes(Node fileKey, long size, int mode, FileTime creationTime, FileTime lastModifiedTime,
        FileTime lastAccessTime) implements PosixFileAttributes {
    /** The only user and the only group. */
    enum Root implements GroupPrincipal {
        INSTANCE;

        @Override
        public String getName() {
            return "root";
        }

        @Override
        public String toString() {
            return getName();
        }
    }

    static NodeAttributes of(Node node) {
        return new NodeAttributes(node, node.size(), node.permissions, FileTime.fromMillis(node.created),
                FileTime.fromMillis(node.modified), FileTime.fromMillis(node.accessed));
    }

    /** The constants are declared in the order of Unix's bits, from the highest. */
    private static int bit(PosixFilePermission permission) {
        return 0400 >> permission.ordinal();
    }

    /** Unix's bits for a set of {@link PosixFilePermission}s. */
    static int modeOf(Object permissions) {
        int mode = 0;
        for (Object permission : (Set<?>) permissions) {
            mode |= bit((PosixFilePermission) permission);
        }
        return mode;
    }

    @Override
    public Set<PosixFilePermission> permissions() {
        Set<PosixFilePermission> granted = EnumSet.allOf(PosixFilePermission.class);
        granted.removeIf(permission -> (mode & bit(permission)) == 0);
        return granted;
    }

    @Override
    public boolean isRegularFile() {
        return fileKey instanceof RegularFile;
    }

    @Override
    public boolean isDirectory() {
        return fileKey instanceof Directory;
    }

    @Override
    public boolean isSymbolicLink() {
        return fileKey instanceof Link;
    }

    @Override
    public boolean isOther() {
        return fileKey instanceof Device;
    }

    @Override
    public UserPrincipal owner() {
        return Root.INSTANCE;
    }

    @Override
    public GroupPrincipal group() {
        return Root.INSTANCE;
    }

    /** The attributes of the view with this name, by their own names. */
    Map<String, Object> inView(String view) {
        Map<String, Object> basic = Map.of("size", size, "fileKey", fileKey, "creationTime", creationTime,
                "lastModifiedTime", lastModifiedTime, "lastAccessTime", lastAccessTime, "isOther", isOther(),
                "isRegularFile", isRegularFile(), "isDirectory", isDirectory(), "isSymbolicLink", isSymbolicLink());
        Map<String, Object> named = new HashMap<>(view.equals("owner") ? Map.of("owner", owner()) : basic);
        if (view.equals("posix")) {
            named.putAll(Map.of("owner", owner(), "group", group(), "permissions", permissions()));
        }
        return named;
    }
}
