package burin.fs.nio;

import burin.fs.FileTree;
import burin.vm.Unsupported;
import java.nio.file.FileStore;
import java.nio.file.FileSystem;
import java.nio.file.Path;
import java.nio.file.PathMatcher;
import java.nio.file.WatchService;
import java.nio.file.attribute.UserPrincipalLookupService;
import java.nio.file.spi.FileSystemProvider;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Set;
import java.util.regex.Pattern;
import sun.nio.fs.DefaultFileSystemProvider;
import sun.nio.fs.TreeWatchService;

/** The default file system of {@code java.nio.file}: the file tree. */
public final class TreeFileSystem extends FileSystem {
    /** The only one. */
    public static final TreeFileSystem INSTANCE = new TreeFileSystem();

    private final TreeProvider provider = new TreeProvider();

    private TreeFileSystem() {}

    @Override
    public FileSystemProvider provider() {
        return provider;
    }

    @Override
    public void close() {
        throw new UnsupportedOperationException();
    }

    @Override
    public boolean isOpen() {
        return true;
    }

    @Override
    public boolean isReadOnly() {
        return false;
    }

    @Override
    public String getSeparator() {
        return "/";
    }

    @Override
    public Iterable<Path> getRootDirectories() {
        return List.of(getPath("/"));
    }

    @Override
    public Iterable<FileStore> getFileStores() {
        return FileTree.volumes().stream().<FileStore>map(VolumeStore::new).toList();
    }

    @Override
    public Set<String> supportedFileAttributeViews() {
        return Set.of("basic", "owner", "posix");
    }

    @Override
    public Path getPath(String first, String... more) {
        String text = Objects.requireNonNull(first);
        for (String name : more) {
            text = name.isEmpty() ? text : text.isEmpty() ? name : text + "/" + name;
        }
        return TreePath.parse(text);
    }

    @Override
    public PathMatcher getPathMatcher(String syntaxAndPattern) {
        int colon = syntaxAndPattern.indexOf(':');
        if (colon <= 0) {
            throw new IllegalArgumentException();
        }
        String syntax = syntaxAndPattern.substring(0, colon);
        String source = syntaxAndPattern.substring(colon + 1);
        Pattern pattern = Pattern.compile(switch (syntax.toLowerCase(Locale.ROOT)) {
            case "glob" -> DefaultFileSystemProvider.globToRegex(source);
            case "regex" -> source;
            default -> throw new UnsupportedOperationException("Syntax '" + syntax + "' not recognized");
        });
        return path -> pattern.matcher(path.toString()).matches();
    }

    @Override
    public UserPrincipalLookupService getUserPrincipalLookupService() {
        throw Unsupported.feature("users and groups");
    }

    @Override
    public WatchService newWatchService() {
        return new TreeWatchService();
    }
}
