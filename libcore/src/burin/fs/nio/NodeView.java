package burin.fs.nio;

import burin.fs.Errno;
import burin.fs.Failure;
import burin.fs.FileTree;
import java.io.IOException;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.ProviderMismatchException;
import java.nio.file.attribute.FileTime;
import java.nio.file.attribute.GroupPrincipal;
import java.nio.file.attribute.PosixFileAttributeView;
import java.nio.file.attribute.PosixFilePermission;
import java.nio.file.attribute.UserPrincipal;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;

/** Reads and changes the attributes of whatever is at a path. {@code name} is "basic", "owner" or "posix". */
record NodeView(String name, Path path, boolean follow) implements PosixFileAttributeView {
    /** The view that an attribute such as "posix:permissions" belongs to. */
    static NodeView of(String attribute, Path path, LinkOption[] options) {
        int colon = attribute.indexOf(':');
        String view = colon < 0 ? "basic" : attribute.substring(0, colon);
        if (view.isEmpty()) {
            throw new IllegalArgumentException(attribute);
        } else if (!TreeFileSystem.INSTANCE.supportedFileAttributeViews().contains(view)) {
            throw new UnsupportedOperationException("View '" + view + "' not available");
        }
        return new NodeView(view, path, TreeProvider.follows(options));
    }

    private void change(int permissions, FileTime modified, FileTime accessed, FileTime created) throws IOException {
        try {
            FileTree.change(TreePath.locator(path), follow, permissions, NodeAttributes.moment(modified),
                    NodeAttributes.moment(accessed), NodeAttributes.moment(created));
        } catch (Failure e) {
            throw TreeProvider.translate(e, path, null);
        }
    }

    @Override
    public NodeAttributes readAttributes() throws IOException {
        return new NodeAttributes(TreeProvider.facts(path, follow));
    }

    /** The attributes that a list such as "size,isOther" or "*" names. */
    Map<String, Object> read(String list) throws IOException {
        Map<String, Object> all = readAttributes().inView(name);
        List<String> wanted = Arrays.asList(list.split(","));
        for (String attribute : wanted) {
            if (!attribute.equals("*") && !all.containsKey(attribute)) {
                throw new IllegalArgumentException("'" + attribute + "' not recognized");
            }
        }
        all.keySet().removeIf(attribute -> !wanted.contains("*") && !wanted.contains(attribute));
        return all;
    }

    void set(String attribute, Object value) throws IOException {
        switch (readAttributes().inView(name).containsKey(attribute) ? attribute : "") {
            case "lastModifiedTime" -> setTimes((FileTime) value, null, null);
            case "lastAccessTime" -> setTimes(null, (FileTime) value, null);
            case "creationTime" -> setTimes(null, null, (FileTime) value);
            case "permissions" -> change(NodeAttributes.modeOf(value), null, null, null);
            case "owner" -> setOwner((UserPrincipal) value);
            case "group" -> setGroup((GroupPrincipal) value);
            default -> throw new IllegalArgumentException("'" + name + ":" + attribute + "' not recognized");
        }
    }

    @Override
    public void setTimes(FileTime modified, FileTime accessed, FileTime created) throws IOException {
        change(-1, modified, accessed, created);
    }

    @Override
    public void setPermissions(Set<PosixFilePermission> permissions) throws IOException {
        change(NodeAttributes.modeOf(permissions), null, null, null);
    }

    @Override
    public UserPrincipal getOwner() throws IOException {
        return readAttributes().owner();
    }

    /** There is only one user, so a file keeps the owner that it has. */
    private void keep(UserPrincipal wanted, UserPrincipal present) throws IOException {
        if (!(Objects.requireNonNull(wanted) instanceof NodeAttributes.Owner)) {
            throw new ProviderMismatchException();
        } else if (!wanted.equals(present)) {
            throw TreeProvider.translate(Errno.NOT_PERMITTED.failure(), path, null);
        }
    }

    @Override
    public void setOwner(UserPrincipal owner) throws IOException {
        keep(owner, getOwner());
    }

    @Override
    public void setGroup(GroupPrincipal group) throws IOException {
        keep(group, readAttributes().group());
    }
}
