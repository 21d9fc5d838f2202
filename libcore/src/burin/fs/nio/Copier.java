package burin.fs.nio;

import burin.fs.Access;
import burin.fs.Errno;
import burin.fs.Facts;
import burin.fs.Failure;
import burin.fs.FileTree;
import burin.fs.OpenFile;
import java.io.IOException;
import java.nio.file.AtomicMoveNotSupportedException;
import java.nio.file.CopyOption;
import java.nio.file.DirectoryNotEmptyException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.Arrays;
import java.util.List;

/** Copies and moves, within a volume or between two. */
final class Copier {
    private static final int CHUNK = 128 << 10;

    private Copier() {}

    /** What is at {@code path}, or null if that cannot be found out. */
    private static Facts occupant(Path path) {
        try {
            return FileTree.get(TreePath.locator(path), false);
        } catch (Failure e) {
            return null;
        }
    }

    /** Whether there is anything to do. That fails if {@code old} is in the way, and may not be replaced. */
    private static boolean mayProceed(Facts facts, Facts old, Path target, List<CopyOption> options)
            throws IOException {
        boolean isSame = old != null && old.key().equals(facts.key());
        if (old != null && !isSame && !options.contains(StandardCopyOption.REPLACE_EXISTING)) {
            throw new FileAlreadyExistsException(target.toString());
        }
        return !isSame;
    }

    static void copy(Path source, Path target, List<CopyOption> options) throws IOException {
        if (options.contains(StandardCopyOption.ATOMIC_MOVE)) {
            throw new UnsupportedOperationException("Unsupported copy option: ATOMIC_MOVE");
        }
        Facts facts = TreeProvider.facts(source, !options.contains(LinkOption.NOFOLLOW_LINKS));
        Facts old = occupant(target);
        if (mayProceed(facts, old, target, options)) {
            if (old != null) {
                TreeProvider.remove(target);
            }
            duplicate(source, facts, target, options.contains(StandardCopyOption.COPY_ATTRIBUTES), false);
        }
    }

    /** Makes {@code target} like {@code source}. A directory's entries are not copied. */
    private static void duplicate(Path source, Facts facts, Path target, boolean withAttributes, boolean syncs)
            throws IOException {
        String to = TreePath.locator(target);
        int permissions = facts.permissions() & ~TreeProvider.UMASK;
        if (facts.isLink()) {
            TreeProvider.change(target, null, () ->
                    FileTree.makeSymbolicLink(to, FileTree.readLink(TreePath.locator(source))));
            return;
        } else if (facts.isDirectory()) {
            TreeProvider.change(target, null, () -> FileTree.makeDirectory(to, permissions));
        } else if (facts.isFile()) {
            copyFile(source, target, permissions, syncs);
        } else {
            throw TreeProvider.translate(Errno.UNSUPPORTED.failure(), source, target);
        }
        if (withAttributes) {
            TreeProvider.change(target, null,
                    () -> FileTree.change(to, false, facts.permissions(), facts.modified(), facts.accessed(), null));
        }
    }

    private static OpenFile open(Path path, int access, int permissions) throws IOException {
        try {
            return FileTree.open(TreePath.locator(path), access, permissions);
        } catch (Failure e) {
            throw TreeProvider.translate(e, path, null);
        }
    }

    private static void copyFile(Path source, Path target, int permissions, boolean syncs) throws IOException {
        OpenFile from = open(source, Access.READ, 0);
        OpenFile to = null;
        try {
            to = open(target, Access.WRITE | Access.CREATE | Access.EXCLUSIVE, permissions);
            byte[] bytes = new byte[(int) Math.min(CHUNK, Math.max(from.size(), 4096))];
            byte[] zeros = new byte[bytes.length];
            for (int count; (count = from.read(bytes, 0, bytes.length)) > 0; ) {
                // Holes stay holes.
                if (count == CHUNK && Arrays.equals(bytes, zeros)) {
                    to.seek(to.position() + count);
                    to.resize(to.position());
                } else {
                    to.write(bytes, 0, count);
                }
            }
            if (syncs) {
                to.sync(false);
            }
        } catch (IOException e) {
            if (to != null) {
                target.toFile().delete();
            }
            throw e;
        } finally {
            from.close();
            if (to != null) {
                to.close();
            }
        }
    }

    static void move(Path source, Path target, List<CopyOption> options) throws IOException {
        if (options.contains(StandardCopyOption.COPY_ATTRIBUTES)) {
            throw new UnsupportedOperationException("Unsupported option: COPY_ATTRIBUTES");
        }
        Facts facts = options.contains(StandardCopyOption.ATOMIC_MOVE) ? null : TreeProvider.facts(source, false);
        Facts old = facts == null ? null : occupant(target);
        if (!mayProceed(facts, old, target, options)) {
            return;
        } else if (old != null && (old.isDirectory() || facts.isDirectory())) {
            // One file replaces another in a single step, so that a power cut cannot lose both.
            TreeProvider.remove(target);
        }
        try {
            FileTree.rename(TreePath.locator(source), TreePath.locator(target));
        } catch (Failure e) {
            if (e.errno != Errno.CROSS_DEVICE) {
                throw TreeProvider.translate(e, source, target);
            } else if (facts == null) {
                throw new AtomicMoveNotSupportedException(source.toString(), target.toString(), e.getMessage());
            }
            moveAcross(source, facts, target);
        }
    }

    private static void moveAcross(Path source, Facts facts, Path target) throws IOException {
        String[] entries = facts.isDirectory() ? source.toFile().list() : null;
        if (entries != null && entries.length > 0) {
            throw new DirectoryNotEmptyException(source.toString());
        } else if (occupant(target) != null) {
            TreeProvider.remove(target);
        }
        // The copy is on its device before the original goes.
        duplicate(source, facts, target, true, true);
        try {
            TreeProvider.remove(source);
        } catch (IOException e) {
            target.toFile().delete();
            throw e;
        }
    }
}
