package burin.fs.nio;

import burin.fs.Facts;
import burin.fs.Failure;
import burin.fs.FileTree;
import java.io.IOException;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.nio.file.FileSystem;
import java.nio.file.InvalidPathException;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.ProviderMismatchException;
import java.nio.file.WatchEvent;
import java.nio.file.WatchKey;
import java.nio.file.WatchService;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import jdk.internal.util.StaticProperty;
import sun.nio.fs.TreeWatchService;

/** A path in the file tree. Its text has no doubled slash, and ends in one only if it is the root. */
final class TreePath implements Path {
    private static final TreePath ROOT = new TreePath("/");

    private final String text;

    private TreePath(String text) {
        this.text = text;
    }

    static TreePath parse(String input) {
        if (input.indexOf('\0') >= 0) {
            throw new InvalidPathException(input, "Nul character not allowed");
        }
        return of(input.startsWith("/"), Arrays.stream(input.split("/")).filter(name -> !name.isEmpty()).toList());
    }

    private static TreePath of(boolean isAbsolute, List<String> names) {
        return new TreePath((isAbsolute ? "/" : "") + String.join("/", names));
    }

    static TreePath cast(Path path) {
        if (Objects.requireNonNull(path) instanceof TreePath own) {
            return own;
        }
        throw new ProviderMismatchException();
    }

    /** The text to give {@link FileTree}, for which the empty path is not the working directory. */
    static String locator(Path path) {
        String text = cast(path).text;
        return text.isEmpty() ? "." : text;
    }

    /** The empty path has one name, and the root none. */
    private List<String> names() {
        return text.equals("/") ? List.of() : Arrays.asList(text.substring(isAbsolute() ? 1 : 0).split("/"));
    }

    @Override
    public FileSystem getFileSystem() {
        return TreeFileSystem.INSTANCE;
    }

    @Override
    public boolean isAbsolute() {
        return text.startsWith("/");
    }

    @Override
    public Path getRoot() {
        return isAbsolute() ? ROOT : null;
    }

    @Override
    public Path getFileName() {
        return equals(ROOT) ? null : new TreePath(text.substring(text.lastIndexOf('/') + 1));
    }

    @Override
    public Path getParent() {
        int slash = text.lastIndexOf('/');
        return slash < 0 || equals(ROOT) ? null : new TreePath(text.substring(0, Math.max(slash, 1)));
    }

    @Override
    public int getNameCount() {
        return names().size();
    }

    @Override
    public Path getName(int index) {
        return subpath(index, index + 1);
    }

    @Override
    public Path subpath(int begin, int end) {
        List<String> names = names();
        if (begin < 0 || begin >= end || end > names.size()) {
            throw new IllegalArgumentException();
        }
        return of(false, names.subList(begin, end));
    }

    @Override
    public boolean startsWith(Path other) {
        return Objects.requireNonNull(other) instanceof TreePath prefix
                && prefix.isAbsolute() == isAbsolute()
                && (equals(prefix) || prefix.equals(ROOT) || text.startsWith(prefix.text + "/"));
    }

    @Override
    public boolean endsWith(Path other) {
        return Objects.requireNonNull(other) instanceof TreePath suffix
                && (equals(suffix) || !suffix.text.isEmpty() && text.endsWith("/" + suffix.text));
    }

    @Override
    public TreePath normalize() {
        return of(isAbsolute(), normalNames());
    }

    /** The names with no dots but leading ones. Here the empty path has none. */
    private List<String> normalNames() {
        List<String> kept = new ArrayList<>();
        for (String name : names()) {
            boolean isUp = name.equals("..");
            if (isUp && !kept.isEmpty() && !kept.get(kept.size() - 1).equals("..")) {
                kept.remove(kept.size() - 1);
            } else if (isUp ? !isAbsolute() : !name.equals(".") && !name.isEmpty()) {
                kept.add(name);
            }
        }
        return kept;
    }

    @Override
    public TreePath resolve(Path other) {
        TreePath child = cast(other);
        if (child.isAbsolute() || text.isEmpty()) {
            return child;
        }
        return child.text.isEmpty() ? this : new TreePath(text + (equals(ROOT) ? "" : "/") + child.text);
    }

    @Override
    public Path relativize(Path other) {
        TreePath target = cast(other);
        if (target.isAbsolute() != isAbsolute()) {
            throw new IllegalArgumentException("'other' is different type of Path");
        } else if (text.isEmpty()) {
            return target;
        }
        List<String> from = normalNames();
        List<String> to = target.normalNames();
        int shared = 0;
        while (shared < Math.min(from.size(), to.size()) && from.get(shared).equals(to.get(shared))) {
            shared++;
        }
        if (from.subList(shared, from.size()).contains("..")) {
            throw new IllegalArgumentException("Unable to compute relative  path from " + this + " to " + other);
        }
        List<String> steps = new ArrayList<>(Collections.nCopies(from.size() - shared, ".."));
        steps.addAll(to.subList(shared, to.size()));
        return of(false, steps);
    }

    @Override
    public URI toUri() {
        String absolute = toAbsolutePath().text;
        StringBuilder uri = new StringBuilder("file://");
        for (byte unit : absolute.getBytes(StandardCharsets.UTF_8)) {
            if (unit > 0 && (Character.isLetterOrDigit(unit) || "/-_.!~*'():@&=+$,;".indexOf(unit) >= 0)) {
                uri.append((char) unit);
            } else {
                uri.append('%').append(java.util.HexFormat.of().withUpperCase().toHexDigits(unit));
            }
        }
        Facts facts = absolute.endsWith("/") ? null : FileTree.find(absolute);
        boolean needsSlash = facts != null && facts.isDirectory();
        return URI.create(needsSlash ? uri + "/" : uri.toString());
    }

    @Override
    public TreePath toAbsolutePath() {
        return isAbsolute() ? this : parse(StaticProperty.userDir()).resolve(this);
    }

    @Override
    public Path toRealPath(LinkOption... options) throws IOException {
        if (!TreeProvider.follows(options)) {
            TreeProvider.facts(this, false);
            return toAbsolutePath().normalize();
        }
        try {
            return new TreePath(FileTree.realPath(locator(this)));
        } catch (Failure e) {
            throw TreeProvider.translate(e, this, null);
        }
    }

    @Override
    public WatchKey register(WatchService watcher, WatchEvent.Kind<?>[] events, WatchEvent.Modifier... modifiers)
            throws IOException {
        if (Objects.requireNonNull(watcher) instanceof TreeWatchService service) {
            return service.register(this, events, modifiers);
        }
        throw new ProviderMismatchException();
    }

    @Override
    public int compareTo(Path other) {
        return text.compareTo(((TreePath) other).text);
    }

    @Override
    public boolean equals(Object other) {
        return other instanceof TreePath path && text.equals(path.text);
    }

    @Override
    public int hashCode() {
        return text.hashCode();
    }

    @Override
    public String toString() {
        return text;
    }
}
