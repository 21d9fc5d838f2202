package burin.fs;

import java.nio.charset.StandardCharsets;

/**
 * The volume at the root: a tree of {@link Node}s in the heap, which has the image's files and is gone at exit.
 *
 * <p>Its lock guards the shape of the tree. Each file has a lock of its own for its content.
 */
final class MemoryVolume extends Volume {
    private final Directory root = new Directory(0755);

    MemoryVolume() {
        super("/", "heap", "memory");
        Directory devices = new Directory(0755);
        devices.entries.put("null", new Device(new OpenFile()));
        devices.entries.put("stdin", new Device(new Console(0)));
        devices.entries.put("stdout", new Device(new Console(1)));
        devices.entries.put("stderr", new Device(new Console(2)));
        devices.entries.put("random", new Device(new RandomDevice()));
        devices.entries.put("urandom", new Device(new RandomDevice()));
        root.entries.put("dev", devices);
        root.entries.put("tmp", new Directory(0755));
    }

    /** A name in a directory, and what has that name, if anything. The root is in no directory. */
    private record Place(Directory directory, String name, Node node) {
        Node existing() throws Failure {
            if (node == null) {
                throw Errno.NO_ENTRY.failure();
            }
            return node;
        }

        /** Gives the name to {@code replacement}, or takes it away if that is null. */
        void set(Node replacement) {
            directory.entries.compute(name, (name, old) -> replacement);
            directory.touch();
        }

        void create(Node fresh) {
            fresh.touch();
            fresh.created = fresh.accessed = fresh.modified;
            set(fresh);
        }
    }

    static int byteLength(String text) {
        return text.getBytes(StandardCharsets.UTF_8).length;
    }

    /** Only the last name may be missing, unless {@code makesDirectories}. */
    private Place locate(String path, boolean makesDirectories) throws Failure {
        Place place = new Place(null, null, root);
        for (int start = 1, end; start < path.length(); start = end + 1) {
            end = path.indexOf('/', start) < 0 ? path.length() : path.indexOf('/', start);
            Node node = place.node;
            if (node == null && makesDirectories) {
                place.directory.entries.put(place.name, node = new Directory(0755));
            }
            if (!(node instanceof Directory directory)) {
                throw (node == null ? Errno.NO_ENTRY : Errno.NOT_A_DIRECTORY).failure();
            }
            String name = path.substring(start, end);
            place = new Place(directory, name, directory.entries.get(name));
            if (name.length() > FileTree.MAX_NAME) {
                throw Errno.NAME_TOO_LONG.failure();
            }
        }
        return place;
    }

    private Node get(String path) throws Failure {
        return locate(path, false).existing();
    }

    private Place vacant(String path) throws Failure {
        Place place = locate(path, false);
        if (place.node != null) {
            throw Errno.EXISTS.failure();
        }
        return place;
    }

    /** Puts a node at a path and makes the directories above it. Two directories merge. It needs no clock. */
    synchronized void install(String path, Node node) throws Failure {
        Place place = locate(path, true);
        if (place.node == null) {
            place.directory.entries.put(place.name, node);
        } else if (!(place.node instanceof Directory && node instanceof Directory)) {
            throw Errno.EXISTS.failure();
        }
    }

    synchronized void installOver(String path, RegularFile file) throws Failure {
        Place place = locate(path, true);
        place.directory.entries.put(place.name, file);
    }

    @Override
    public Space space() {
        Runtime heap = Runtime.getRuntime();
        return new Space(heap.maxMemory(), heap.maxMemory() - heap.totalMemory() + heap.freeMemory(), 4096);
    }

    @Override
    Facts facts(String path) throws Failure {
        Node node;
        synchronized (this) {
            node = get(path);
        }
        return node.facts();
    }

    @Override
    synchronized String[] list(String path) throws Failure {
        if (!(get(path) instanceof Directory directory)) {
            throw Errno.NOT_A_DIRECTORY.failure();
        }
        return directory.entries.keySet().toArray(new String[0]);
    }

    @Override
    synchronized String readLink(String path) throws Failure {
        if (!(get(path) instanceof Link link)) {
            throw Errno.INVALID.failure();
        }
        return link.target;
    }

    @Override
    synchronized void makeDirectory(String path, int permissions) throws Failure {
        vacant(path).create(new Directory(permissions));
    }

    @Override
    synchronized void makeSymbolicLink(String path, String target) throws Failure {
        vacant(path).create(new Link(target));
    }

    @Override
    synchronized void link(String path, String existing) throws Failure {
        Node node = get(existing);
        Place place = vacant(path);
        if (node instanceof Directory) {
            throw Errno.NOT_PERMITTED.failure();
        }
        place.set(node);
    }

    private static void checkRemovable(Place place) throws Failure {
        if (place.directory == null) {
            throw Errno.BUSY.failure();
        } else if (place.node instanceof Directory directory && !directory.entries.isEmpty()) {
            throw Errno.NOT_EMPTY.failure();
        }
    }

    @Override
    synchronized void delete(String path) throws Failure {
        Place place = locate(path, false);
        place.existing();
        checkRemovable(place);
        place.set(null);
    }

    @Override
    synchronized void rename(String from, String to) throws Failure {
        Place source = locate(from, false);
        Place target = locate(to, false);
        Node node = source.existing();
        if (target.node == node) {
            return;
        } else if (FileTree.isWithin(to, from)) {
            throw Errno.INVALID.failure();
        } else if (FileTree.isWithin(from, to)) {
            throw Errno.NOT_EMPTY.failure();
        } else if (target.node != null && target.node instanceof Directory != node instanceof Directory) {
            throw (node instanceof Directory ? Errno.NOT_A_DIRECTORY : Errno.IS_A_DIRECTORY).failure();
        }
        checkRemovable(target);
        target.set(node);
        source.set(null);
    }

    @Override
    synchronized void change(String path, int permissions, Moment modified, Moment accessed, Moment created)
            throws Failure {
        Node node = get(path);
        node.mode = permissions < 0 ? node.mode : node.mode & Facts.TYPE | permissions;
        node.modified = modified == null ? node.modified : modified;
        node.accessed = accessed == null ? node.accessed : accessed;
        node.created = created == null ? node.created : created;
    }

    @Override
    synchronized OpenFile open(String path, int access, int permissions) throws Failure {
        Place place = (access & Access.EXCLUSIVE) != 0 ? vacant(path) : locate(path, false);
        Node node = place.node == null && (access & Access.CREATE) != 0 ? new RegularFile(permissions)
                : place.existing();
        if (place.node == null) {
            place.create(node);
        }
        if (node instanceof Device device) {
            return device.stream;
        } else if (node instanceof RegularFile file) {
            return new OpenRegularFile(file, path, access, false);
        } else if (node instanceof Directory && (access & Access.WRITE) == 0) {
            // There is nothing to read, and nothing to sync.
            Content nothing = new RegularFile(0);
            return new OpenRegularFile(nothing, path, access, true);
        }
        throw (node instanceof Link ? Errno.LOOP : Errno.IS_A_DIRECTORY).failure();
    }
}
