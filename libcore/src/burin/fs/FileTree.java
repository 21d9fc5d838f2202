package burin.fs;

import java.io.IOException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import jdk.internal.util.StaticProperty;

/**
 * The file system: one tree of {@link Node}s in the heap, with Unix's rules for paths.
 *
 * <p>Both {@code java.io} and {@code java.nio.file} are thin layers over it. One lock, the class's, guards its shape.
 */
public final class FileTree {
    /** The longest name of an entry. */
    public static final int MAX_NAME = 255;
    private static final int MAX_LINKS = 40;

    /** Not final, so that no static initialiser can look at the tree offline, before the program's files are in it. */
    private static Directory root = new Directory();

    static {
        Directory devices = new Directory();
        devices.entries.put("null", new Device(new OpenFile()));
        devices.entries.put("stdin", new Device(new Console(0)));
        devices.entries.put("stdout", new Device(new Console(1)));
        devices.entries.put("stderr", new Device(new Console(2)));
        devices.entries.put("random", new Device(new RandomDevice()));
        devices.entries.put("urandom", new Device(new RandomDevice()));
        root.entries.put("dev", devices);
        root.entries.put("tmp", new Directory());
    }

    private FileTree() {}

    /** Where a path leads: a name in a directory, and what has that name, if anything. The root has no parent. */
    private static final class Place {
        final List<Directory> ancestors = new ArrayList<>();
        final List<String> names = new ArrayList<>();
        Node node = root;

        void enter(String name) throws Failure {
            if (!(existing() instanceof Directory directory)) {
                throw Errno.NOT_A_DIRECTORY.failure();
            } else if (name.length() > MAX_NAME) {
                throw Errno.NAME_TOO_LONG.failure();
            } else if (name.equals("..")) {
                leave();
            } else if (!name.equals(".")) {
                ancestors.add(directory);
                names.add(name);
                node = directory.entries.get(name);
            }
        }

        void leave() {
            if (!names.isEmpty()) {
                names.remove(names.size() - 1);
                node = ancestors.remove(names.size());
            }
        }

        Node existing() throws Failure {
            if (node == null) {
                throw Errno.NO_ENTRY.failure();
            }
            return node;
        }

        /** Gives the name to {@code replacement}, or takes it away if that is null. */
        void set(Node replacement) throws Failure {
            if (names.isEmpty()) {
                throw Errno.BUSY.failure();
            }
            Directory parent = ancestors.get(names.size() - 1);
            parent.entries.compute(names.get(names.size() - 1), (name, old) -> replacement);
            parent.touch();
            node = replacement;
        }

        void create(Node fresh) throws Failure {
            fresh.touch();
            fresh.created = fresh.accessed = fresh.modified;
            set(fresh);
        }
    }

    /** Follows {@code path}, and a link at its end if {@code follow}. Only the last name may be missing. */
    private static Place locate(String path, boolean follow) throws Failure {
        if (path.isEmpty()) {
            throw Errno.NO_ENTRY.failure();
        }
        Deque<String> rest = new ArrayDeque<>();
        prepend(rest, path.startsWith("/") ? path : StaticProperty.userDir() + "/" + path);
        Place place = new Place();
        for (int links = 0; !rest.isEmpty(); ) {
            place.enter(rest.pop());
            if (place.node instanceof Link link && (follow || !rest.isEmpty())) {
                if (++links > MAX_LINKS) {
                    throw Errno.LOOP.failure();
                }
                place.leave();
                place = link.target.startsWith("/") ? new Place() : place;
                prepend(rest, link.target);
            }
        }
        return place;
    }

    private static void prepend(Deque<String> rest, String path) {
        String[] names = path.split("/");
        for (int i = names.length - 1; i >= 0; i--) {
            if (!names[i].isEmpty()) {
                rest.push(names[i]);
            }
        }
    }

    /** Puts {@code node} at an absolute path and makes the directories above it. It needs no clock, so runs offline. */
    public static synchronized void install(String path, Node node) throws Failure {
        if (installIfAbsent(path, node) != node) {
            throw Errno.EXISTS.failure();
        }
    }

    /** The same for a folder, which may be there already. */
    public static synchronized void installFolder(String path) throws Failure {
        if (!(installIfAbsent(path, new Directory()) instanceof Directory)) {
            throw Errno.EXISTS.failure();
        }
    }

    /** Returns what is at {@code path} afterwards. */
    private static Node installIfAbsent(String path, Node node) throws Failure {
        Deque<String> rest = new ArrayDeque<>();
        prepend(rest, path);
        Node current = root;
        while (!rest.isEmpty()) {
            if (!(current instanceof Directory directory)) {
                throw Errno.NOT_A_DIRECTORY.failure();
            }
            current = directory.entries.computeIfAbsent(rest.pop(), name -> rest.isEmpty() ? node : new Directory());
        }
        return current;
    }

    /** How many bytes files could ever hold. */
    public static long totalSpace() {
        return Runtime.getRuntime().maxMemory();
    }

    /** How many more they could hold now. */
    public static long freeSpace() {
        return totalSpace() - Runtime.getRuntime().totalMemory() + Runtime.getRuntime().freeMemory();
    }

    /** What is at {@code path}. */
    public static synchronized Node get(String path, boolean follow) throws Failure {
        return locate(path, follow).existing();
    }

    /** What is at {@code path}, following links, or null. */
    public static synchronized Node find(String path) {
        try {
            return locate(path, true).node;
        } catch (Failure e) {
            return null;
        }
    }

    /** The absolute path, free of links and dots, of something that exists. */
    public static synchronized String realPath(String path) throws Failure {
        Place place = locate(path, true);
        place.existing();
        return "/" + String.join("/", place.names);
    }

    /** The names in a directory, in order. */
    public static synchronized String[] list(String path) throws Failure {
        if (!(get(path, true) instanceof Directory directory)) {
            throw Errno.NOT_A_DIRECTORY.failure();
        }
        return directory.entries.keySet().toArray(new String[0]);
    }

    private static Place vacant(String path) throws Failure {
        Place place = locate(path, false);
        if (place.node != null) {
            throw Errno.EXISTS.failure();
        }
        return place;
    }

    /** Puts a new node where there is nothing yet. */
    public static synchronized void create(String path, Node fresh) throws Failure {
        vacant(path).create(fresh);
    }

    /** Gives a second name to what is at {@code existing}. */
    public static synchronized void link(String path, String existing) throws Failure {
        Node node = get(existing, false);
        Place place = vacant(path);
        if (node instanceof Directory) {
            throw Errno.NOT_PERMITTED.failure();
        }
        place.set(node);
    }

    /** Removes a name. An open file lives on. */
    public static synchronized void delete(String path) throws Failure {
        Place place = locate(path, false);
        checkEmpty(place.existing());
        place.set(null);
    }

    private static void checkEmpty(Node node) throws Failure {
        if (node instanceof Directory directory && !directory.entries.isEmpty()) {
            throw Errno.NOT_EMPTY.failure();
        }
    }

    /** Moves a node, over a file or an empty directory if it is of the same kind. */
    public static synchronized void rename(String from, String to) throws Failure {
        Place source = locate(from, false);
        Node node = source.existing();
        Place target = locate(to, false);
        if (target.node == node) {
            return;
        } else if (target.ancestors.contains(node)) {
            throw Errno.INVALID.failure();
        } else if (target.node != null && target.node instanceof Directory != node instanceof Directory) {
            throw (node instanceof Directory ? Errno.NOT_A_DIRECTORY : Errno.IS_A_DIRECTORY).failure();
        }
        checkEmpty(target.node);
        target.set(node);
        source.set(null);
    }

    /** Opens a file or a device with {@link Access} flags. A new file gets {@code permissions}. */
    public static synchronized OpenFile open(String path, int access, int permissions) throws Failure, IOException {
        Place place = (access & Access.EXCLUSIVE) != 0 ? vacant(path) : locate(path, (access & Access.NO_FOLLOW) == 0);
        if (place.node == null && (access & Access.CREATE) != 0) {
            place.create(new RegularFile());
            place.node.permissions = permissions;
        }
        if (place.existing() instanceof Device device) {
            return device.stream;
        } else if (place.node instanceof RegularFile file) {
            if ((access & Access.TRUNCATE) != 0) {
                file.resize(0);
            }
            return new OpenRegularFile(file, access);
        }
        throw (place.node instanceof Link ? Errno.LOOP : Errno.IS_A_DIRECTORY).failure();
    }
}
