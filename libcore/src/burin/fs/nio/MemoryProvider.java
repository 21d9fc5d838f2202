package burin.fs.nio;

import burin.fs.Access;
import burin.fs.Directory;
import burin.fs.Errno;
import burin.fs.Failure;
import burin.fs.FileTree;
import burin.fs.Link;
import burin.fs.Node;
import burin.fs.OpenFile;
import burin.vm.Unsupported;
import java.io.File;
import java.io.IOException;
import java.net.URI;
import java.nio.channels.AsynchronousFileChannel;
import java.nio.channels.FileChannel;
import java.nio.channels.SeekableByteChannel;
import java.nio.file.AccessDeniedException;
import java.nio.file.AccessMode;
import java.nio.file.CopyOption;
import java.nio.file.DirectoryNotEmptyException;
import java.nio.file.DirectoryStream;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileStore;
import java.nio.file.FileSystem;
import java.nio.file.FileSystemAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.NoSuchFileException;
import java.nio.file.NotDirectoryException;
import java.nio.file.NotLinkException;
import java.nio.file.OpenOption;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.BasicFileAttributeView;
import java.nio.file.attribute.BasicFileAttributes;
import java.nio.file.attribute.FileAttribute;
import java.nio.file.attribute.FileAttributeView;
import java.nio.file.attribute.FileOwnerAttributeView;
import java.nio.file.attribute.PosixFileAttributeView;
import java.nio.file.spi.FileSystemProvider;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ExecutorService;

/** Carries out {@link Files} on the file tree, and fails as the JDK does on Linux. */
final class MemoryProvider extends FileSystemProvider {
    /** The permissions that a new file or directory never gets. */
    private static final int UMASK = 022;

    private interface Change {
        void run() throws Failure;
    }

    /** The exception for a failure that concerns one path, or two. */
    static FileSystemException translate(Failure failure, Path path, Path other) {
        String first = path.toString();
        String second = other == null ? null : other.toString();
        return switch (failure.errno) {
            case NO_ENTRY -> new NoSuchFileException(first, second, null);
            case EXISTS -> new FileAlreadyExistsException(first, second, null);
            case NOT_EMPTY -> new DirectoryNotEmptyException(second == null ? first : second);
            default -> new FileSystemException(first, second, failure.getMessage());
        };
    }

    private static void change(Path path, Path other, Change change) throws IOException {
        try {
            change.run();
        } catch (Failure e) {
            throw translate(e, path, other);
        }
    }

    static boolean follows(LinkOption[] options) {
        return List.of(options).isEmpty();
    }

    static Node node(Path path, boolean follow) throws IOException {
        try {
            return FileTree.get(MemoryPath.locator(path), follow);
        } catch (Failure e) {
            throw translate(e, path, null);
        }
    }

    private static int permissions(int usual, FileAttribute<?>[] attributes) {
        int mode = usual;
        for (FileAttribute<?> attribute : attributes) {
            if (!List.of("posix:permissions", "unix:permissions").contains(attribute.name())) {
                throw new UnsupportedOperationException(
                        "'" + attribute.name() + "' not supported as initial attribute");
            }
            mode = NodeAttributes.modeOf(attribute.value());
        }
        return mode & ~UMASK;
    }

    @Override
    public String getScheme() {
        return "file";
    }

    @Override
    public FileSystem newFileSystem(URI uri, Map<String, ?> environment) {
        getFileSystem(uri);
        throw new FileSystemAlreadyExistsException();
    }

    @Override
    public FileSystem getFileSystem(URI uri) {
        if (getPath(uri).getNameCount() != 0) {
            throw new IllegalArgumentException("Path component should be '/'");
        }
        return MemoryFileSystem.INSTANCE;
    }

    @Override
    public Path getPath(URI uri) {
        return MemoryPath.parse(new File(uri).getPath());
    }

    @Override
    public FileChannel newFileChannel(Path path, Set<? extends OpenOption> options, FileAttribute<?>... attributes)
            throws IOException {
        int access = access(options);
        try {
            OpenFile file = FileTree.open(MemoryPath.locator(path), access, permissions(0666, attributes));
            if (options.contains(StandardOpenOption.DELETE_ON_CLOSE)) {
                FileTree.delete(MemoryPath.locator(path));
            }
            return new MemoryChannel(file, (access & Access.READ) != 0, (access & Access.WRITE) != 0, null);
        } catch (Failure e) {
            if (e.errno == Errno.IS_A_DIRECTORY && (access & Access.WRITE) == 0) {
                // Linux lets a directory be opened, and fails the first read.
                throw e.errno.exception();
            }
            throw translate(e, path, null);
        }
    }

    private static int access(Set<? extends OpenOption> options) {
        int access = 0;
        for (OpenOption option : options) {
            if (Objects.requireNonNull(option) == LinkOption.NOFOLLOW_LINKS) {
                access |= Access.NO_FOLLOW;
            } else if (option instanceof StandardOpenOption standard) {
                access |= switch (standard) {
                    case READ -> Access.READ;
                    case WRITE -> Access.WRITE;
                    case APPEND -> Access.WRITE | Access.APPEND;
                    case TRUNCATE_EXISTING -> Access.TRUNCATE;
                    case CREATE -> Access.CREATE;
                    case CREATE_NEW -> Access.CREATE | Access.EXCLUSIVE;
                    case DELETE_ON_CLOSE, SPARSE, SYNC, DSYNC -> 0;
                };
            } else {
                throw new UnsupportedOperationException(option + " not supported");
            }
        }
        if ((access & Access.APPEND) != 0 && (access & (Access.READ | Access.TRUNCATE)) != 0) {
            String clash = (access & Access.READ) != 0 ? "READ + APPEND" : "APPEND + TRUNCATE_EXISTING";
            throw new IllegalArgumentException(clash + " not allowed");
        }
        return (access & Access.WRITE) != 0 ? access : Access.READ | access & Access.NO_FOLLOW;
    }

    @Override
    public SeekableByteChannel newByteChannel(
            Path path, Set<? extends OpenOption> options, FileAttribute<?>... attributes) throws IOException {
        return newFileChannel(path, options, attributes);
    }

    @Override
    public AsynchronousFileChannel newAsynchronousFileChannel(
            Path path, Set<? extends OpenOption> options, ExecutorService executor, FileAttribute<?>... attributes)
            throws IOException {
        if (options.contains(StandardOpenOption.APPEND)) {
            throw new UnsupportedOperationException("APPEND not allowed");
        }
        return new AsynchronousChannel((MemoryChannel) newFileChannel(path, options, attributes), executor);
    }

    @Override
    public DirectoryStream<Path> newDirectoryStream(Path directory, DirectoryStream.Filter<? super Path> filter)
            throws IOException {
        try {
            return new Listing(directory, FileTree.list(MemoryPath.locator(directory)), filter);
        } catch (Failure e) {
            boolean isFile = e.errno == Errno.NOT_A_DIRECTORY;
            throw isFile ? new NotDirectoryException(directory.toString()) : translate(e, directory, null);
        }
    }

    @Override
    public void createDirectory(Path path, FileAttribute<?>... attributes) throws IOException {
        Directory directory = new Directory();
        directory.permissions = permissions(0777, attributes);
        change(path, null, () -> FileTree.create(MemoryPath.locator(path), directory));
    }

    @Override
    public void createSymbolicLink(Path link, Path target, FileAttribute<?>... attributes) throws IOException {
        if (attributes.length > 0) {
            throw new UnsupportedOperationException("a symbolic link takes no initial attributes");
        }
        change(link, null, () -> FileTree.create(MemoryPath.locator(link), new Link(MemoryPath.locator(target))));
    }

    @Override
    public void createLink(Path link, Path existing) throws IOException {
        change(link, existing, () -> FileTree.link(MemoryPath.locator(link), MemoryPath.locator(existing)));
    }

    @Override
    public Path readSymbolicLink(Path path) throws IOException {
        if (node(path, false) instanceof Link link) {
            return MemoryPath.parse(link.target);
        }
        throw new NotLinkException(path.toString());
    }

    @Override
    public void delete(Path path) throws IOException {
        change(path, null, () -> FileTree.delete(MemoryPath.locator(path)));
    }

    /** Frees the name {@code target} for {@code node}. Returns false if the node has that name already. */
    private boolean makeRoom(Node node, Path target, List<CopyOption> options) throws IOException {
        if (!Files.exists(target, LinkOption.NOFOLLOW_LINKS)) {
            return true;
        } else if (node(target, false) == node) {
            return false;
        } else if (!options.contains(StandardCopyOption.REPLACE_EXISTING)) {
            throw new FileAlreadyExistsException(target.toString());
        }
        delete(target);
        return true;
    }

    @Override
    public void copy(Path source, Path target, CopyOption... given) throws IOException {
        List<CopyOption> options = List.of(given);
        if (options.contains(StandardCopyOption.ATOMIC_MOVE)) {
            throw new UnsupportedOperationException("Unsupported copy option: ATOMIC_MOVE");
        }
        Node node = node(source, !options.contains(LinkOption.NOFOLLOW_LINKS));
        Node copy = node.copy();
        copy.permissions = node.permissions;
        if (makeRoom(node, target, options)) {
            change(target, null, () -> FileTree.create(MemoryPath.locator(target), copy));
            if (options.contains(StandardCopyOption.COPY_ATTRIBUTES)) {
                copy.modified = node.modified;
                copy.accessed = node.accessed;
            }
        }
    }

    @Override
    public void move(Path source, Path target, CopyOption... given) throws IOException {
        List<CopyOption> options = List.of(given);
        if (options.contains(StandardCopyOption.COPY_ATTRIBUTES)) {
            throw new UnsupportedOperationException("Unsupported option: COPY_ATTRIBUTES");
        }
        if (options.contains(StandardCopyOption.ATOMIC_MOVE) || makeRoom(node(source, false), target, options)) {
            change(source, target, () -> FileTree.rename(MemoryPath.locator(source), MemoryPath.locator(target)));
        }
    }

    @Override
    public boolean isSameFile(Path path, Path other) throws IOException {
        return path.equals(other)
                || Objects.requireNonNull(other) instanceof MemoryPath && node(path, true) == node(other, true);
    }

    @Override
    public boolean isHidden(Path path) {
        Path name = MemoryPath.cast(path).getFileName();
        return name != null && name.toString().startsWith(".");
    }

    @Override
    public FileStore getFileStore(Path path) throws IOException {
        node(path, true);
        return MemoryStore.INSTANCE;
    }

    @Override
    public void checkAccess(Path path, AccessMode... modes) throws IOException {
        if (!node(path, true).isExecutable() && List.of(modes).contains(AccessMode.EXECUTE)) {
            throw new AccessDeniedException(path.toString());
        }
    }

    @Override
    public <V extends FileAttributeView> V getFileAttributeView(Path path, Class<V> type, LinkOption... options) {
        String name = Map.of(BasicFileAttributeView.class, "basic", FileOwnerAttributeView.class, "owner",
                PosixFileAttributeView.class, "posix").get(type);
        return name == null ? null : type.cast(new NodeView(name, MemoryPath.cast(path), follows(options)));
    }

    @Override
    public <A extends BasicFileAttributes> A readAttributes(Path path, Class<A> type, LinkOption... options)
            throws IOException {
        if (!type.isAssignableFrom(NodeAttributes.class)) {
            throw new UnsupportedOperationException();
        }
        return type.cast(NodeAttributes.of(node(path, follows(options))));
    }

    @Override
    public Map<String, Object> readAttributes(Path path, String attributes, LinkOption... options) throws IOException {
        return NodeView.of(attributes, path, options).read(attributes.substring(attributes.indexOf(':') + 1));
    }

    @Override
    public void setAttribute(Path path, String attribute, Object value, LinkOption... options) throws IOException {
        NodeView.of(attribute, path, options).set(attribute.substring(attribute.indexOf(':') + 1), value);
    }
}
