package burin.fs.nio;

import burin.fs.Access;
import burin.fs.Errno;
import burin.fs.Facts;
import burin.fs.Failure;
import burin.fs.FileTree;
import burin.fs.OpenFile;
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
import java.nio.file.LinkOption;
import java.nio.file.NoSuchFileException;
import java.nio.file.NotDirectoryException;
import java.nio.file.NotLinkException;
import java.nio.file.OpenOption;
import java.nio.file.Path;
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

/** Carries out {@link java.nio.file.Files} on the file tree, and fails as the JDK does on Linux. */
final class TreeProvider extends FileSystemProvider {
    /** The permissions that a new file or directory never gets. */
    static final int UMASK = 022;

    private static final String UNREADABLE_LINK = " or unable to access attributes of symbolic link";

    interface Change {
        void run() throws Failure;
    }

    /** The exception for a failure that concerns one path, or two. */
    static FileSystemException translate(Failure failure, Path path, Path other) {
        String first = path.toString();
        String second = other == null ? null : other.toString();
        return switch (failure.errno) {
            case NO_ENTRY -> new NoSuchFileException(first, second, null);
            case EXISTS -> new FileAlreadyExistsException(first, second, null);
            case DENIED -> new AccessDeniedException(first, second, null);
            case LOOP -> new FileSystemException(first, second, failure.getMessage() + UNREADABLE_LINK);
            default -> new FileSystemException(first, second, failure.getMessage());
        };
    }

    static void change(Path path, Path other, Change change) throws IOException {
        try {
            change.run();
        } catch (Failure e) {
            throw translate(e, path, other);
        }
    }

    static boolean follows(LinkOption[] options) {
        return List.of(options).isEmpty();
    }

    static Facts facts(Path path, boolean follow) throws IOException {
        try {
            return FileTree.get(TreePath.locator(path), follow);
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
        return TreeFileSystem.INSTANCE;
    }

    @Override
    public Path getPath(URI uri) {
        return TreePath.parse(new File(uri).getPath());
    }

    private static TreeChannel open(
            Path path, Set<? extends OpenOption> options, FileAttribute<?>[] attributes, boolean isInterruptible)
            throws IOException {
        int access = access(options);
        try {
            OpenFile file = FileTree.open(TreePath.locator(path), access, permissions(0666, attributes));
            if (options.contains(StandardOpenOption.DELETE_ON_CLOSE)) {
                // As in the JDK, a failure here is no failure to open.
                new File(TreePath.locator(path)).delete();
            }
            return new TreeChannel(
                    file, (access & Access.READ) != 0, (access & Access.WRITE) != 0, isInterruptible, null);
        } catch (Failure e) {
            if (e.errno == Errno.LOOP && (access & Access.NO_FOLLOW) != 0) {
                throw new IOException(e.getMessage() + " (NOFOLLOW_LINKS specified)");
            }
            throw translate(e, path, null);
        }
    }

    @Override
    public FileChannel newFileChannel(Path path, Set<? extends OpenOption> options, FileAttribute<?>... attributes)
            throws IOException {
        return open(path, options, attributes, true);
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
                    case SYNC -> Access.SYNC;
                    case DSYNC -> Access.SYNC_CONTENT;
                    case DELETE_ON_CLOSE -> Access.NO_FOLLOW;
                    case SPARSE -> 0;
                };
            } else {
                throw new UnsupportedOperationException(option + " not supported");
            }
        }
        if ((access & Access.APPEND) != 0 && (access & (Access.READ | Access.TRUNCATE)) != 0) {
            String clash = (access & Access.READ) != 0 ? "READ + APPEND" : "APPEND + TRUNCATE_EXISTING";
            throw new IllegalArgumentException(clash + " not allowed");
        }
        return (access & Access.WRITE) != 0 ? access : Access.READ | Access.DIRECTORY | access & Access.NO_FOLLOW;
    }

    /** The streams of {@code Files} are made of these, and an interrupt must not close those. */
    @Override
    public SeekableByteChannel newByteChannel(
            Path path, Set<? extends OpenOption> options, FileAttribute<?>... attributes) throws IOException {
        return open(path, options, attributes, false);
    }

    @Override
    public AsynchronousFileChannel newAsynchronousFileChannel(
            Path path, Set<? extends OpenOption> options, ExecutorService executor, FileAttribute<?>... attributes)
            throws IOException {
        if (options.contains(StandardOpenOption.APPEND)) {
            throw new UnsupportedOperationException("APPEND not allowed");
        }
        return new AsynchronousChannel(open(path, options, attributes, false), executor);
    }

    @Override
    public DirectoryStream<Path> newDirectoryStream(Path directory, DirectoryStream.Filter<? super Path> filter)
            throws IOException {
        try {
            return new Listing(directory, FileTree.list(TreePath.locator(directory)), filter);
        } catch (Failure e) {
            boolean isFile = e.errno == Errno.NOT_A_DIRECTORY;
            throw isFile ? new NotDirectoryException(directory.toString()) : translate(e, directory, null);
        }
    }

    @Override
    public void createDirectory(Path path, FileAttribute<?>... attributes) throws IOException {
        int permissions = permissions(0777, attributes);
        change(path, null, () -> FileTree.makeDirectory(TreePath.locator(path), permissions));
    }

    @Override
    public void createSymbolicLink(Path link, Path target, FileAttribute<?>... attributes) throws IOException {
        if (attributes.length > 0) {
            throw new UnsupportedOperationException("a symbolic link takes no initial attributes");
        }
        change(link, null, () -> FileTree.makeSymbolicLink(TreePath.locator(link), TreePath.locator(target)));
    }

    @Override
    public void createLink(Path link, Path existing) throws IOException {
        change(link, existing, () -> FileTree.link(TreePath.locator(link), TreePath.locator(existing)));
    }

    @Override
    public Path readSymbolicLink(Path path) throws IOException {
        try {
            return TreePath.parse(FileTree.readLink(TreePath.locator(path)));
        } catch (Failure e) {
            throw e.errno == Errno.INVALID ? new NotLinkException(path.toString()) : translate(e, path, null);
        }
    }

    static void remove(Path path) throws IOException {
        try {
            FileTree.delete(TreePath.locator(path));
        } catch (Failure e) {
            throw e.errno == Errno.NOT_EMPTY ? new DirectoryNotEmptyException(path.toString())
                    : translate(e, path, null);
        }
    }

    @Override
    public void delete(Path path) throws IOException {
        remove(path);
    }

    @Override
    public void copy(Path source, Path target, CopyOption... options) throws IOException {
        Copier.copy(source, target, List.of(options));
    }

    @Override
    public void move(Path source, Path target, CopyOption... options) throws IOException {
        Copier.move(source, target, List.of(options));
    }

    @Override
    public boolean isSameFile(Path path, Path other) throws IOException {
        return path.equals(other) || Objects.requireNonNull(other) instanceof TreePath
                && facts(path, true).key().equals(facts(other, true).key());
    }

    @Override
    public boolean isHidden(Path path) {
        Path name = TreePath.cast(path).getFileName();
        return name != null && name.toString().startsWith(".");
    }

    @Override
    public FileStore getFileStore(Path path) throws IOException {
        try {
            return new VolumeStore(FileTree.volumeOf(TreePath.locator(path)));
        } catch (Failure e) {
            throw translate(e, path, null);
        }
    }

    @Override
    public void checkAccess(Path path, AccessMode... modes) throws IOException {
        if (!facts(path, true).isExecutable() && List.of(modes).contains(AccessMode.EXECUTE)) {
            throw new AccessDeniedException(path.toString());
        } else if (List.of(modes).contains(AccessMode.WRITE) && getFileStore(path).isReadOnly()) {
            throw translate(Errno.READ_ONLY.failure(), path, null);
        }
    }

    @Override
    public <V extends FileAttributeView> V getFileAttributeView(Path path, Class<V> type, LinkOption... options) {
        String name = Map.of(BasicFileAttributeView.class, "basic", FileOwnerAttributeView.class, "owner",
                PosixFileAttributeView.class, "posix").get(type);
        return name == null ? null : type.cast(new NodeView(name, TreePath.cast(path), follows(options)));
    }

    @Override
    public <A extends BasicFileAttributes> A readAttributes(Path path, Class<A> type, LinkOption... options)
            throws IOException {
        if (!type.isAssignableFrom(NodeAttributes.class)) {
            throw new UnsupportedOperationException();
        }
        return type.cast(new NodeAttributes(facts(path, follows(options))));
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
