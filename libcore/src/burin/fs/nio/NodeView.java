package burin.fs.nio;

import burin.fs.Node;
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
        } else if (!MemoryStore.INSTANCE.supportsFileAttributeView(view)) {
            throw new UnsupportedOperationException("View '" + view + "' not available");
        }
        return new NodeView(view, path, MemoryProvider.follows(options));
    }

    private Node node() throws IOException {
        return MemoryProvider.node(path, follow);
    }

    @Override
    public NodeAttributes readAttributes() throws IOException {
        return NodeAttributes.of(node());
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
            case "permissions" -> node().permissions = NodeAttributes.modeOf(value);
            case "owner", "group" -> setOwner((UserPrincipal) value);
            default -> throw new IllegalArgumentException("'" + name + ":" + attribute + "' not recognized");
        }
    }

    @Override
    public void setTimes(FileTime modified, FileTime accessed, FileTime created) throws IOException {
        Node node = node();
        node.modified = modified == null ? node.modified : modified.toMillis();
        node.accessed = accessed == null ? node.accessed : accessed.toMillis();
        node.created = created == null ? node.created : created.toMillis();
    }

    @Override
    public void setPermissions(Set<PosixFilePermission> permissions) throws IOException {
        node().permissions = NodeAttributes.modeOf(permissions);
    }

    @Override
    public UserPrincipal getOwner() throws IOException {
        return readAttributes().owner();
    }

    @Override
    public void setOwner(UserPrincipal owner) throws IOException {
        if (Objects.requireNonNull(owner) != getOwner()) {
            throw new ProviderMismatchException();
        }
    }

    @Override
    public void setGroup(GroupPrincipal group) throws IOException {
        setOwner(group);
    }
}
