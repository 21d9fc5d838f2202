package burin.fs;

import java.util.Arrays;

/**
 * Tells whoever watches a directory of what the program does in it. With no watcher, each call is one load.
 *
 * <p>A watcher knows its directory by {@link Facts#key}, and so goes on watching one that is moved.
 */
public final class Watches {
    /** What has happened to an entry. */
    public enum Event {
        /** It has appeared. */
        CREATED,
        /** Its content or its attributes have changed. */
        MODIFIED,
        /** It has gone. */
        DELETED
    }

    /** Someone who watches one directory. */
    public interface Watcher {
        /** The directory's key. */
        Object directory();

        /** Something has happened to the entry {@code name}. */
        void happened(Event event, String name);

        /** The directory itself has been deleted. */
        void ended();
    }

    private static volatile Watcher[] watchers;

    private Watches() {}

    /** Starts to tell {@code watcher}. */
    public static synchronized void add(Watcher watcher) {
        Watcher[] more = watchers == null ? new Watcher[1] : Arrays.copyOf(watchers, watchers.length + 1);
        more[more.length - 1] = watcher;
        watchers = more;
    }

    /** Stops. */
    public static synchronized void remove(Watcher watcher) {
        Watcher[] others = watchers == null ? new Watcher[0] : watchers;
        others = Arrays.stream(others).filter(other -> other != watcher).toArray(Watcher[]::new);
        watchers = others.length == 0 ? null : others;
    }

    /** {@code path} is absolute, and free of links and dots. */
    static void tell(Event event, String path) {
        Watcher[] all = watchers;
        Facts directory = all == null || path.length() == 1 ? null : FileTree.find(FileTree.parent(path));
        for (int i = 0; directory != null && i < all.length; i++) {
            if (all[i].directory().equals(directory.key())) {
                all[i].happened(event, path.substring(path.lastIndexOf('/') + 1));
            }
        }
    }

    /** Tells of a change to the file that was opened as {@code path}, if that is still its name. */
    static void tellOfWrite(String path, Object key) {
        Facts facts = watchers == null ? null : FileTree.find(path);
        if (facts != null && facts.key().equals(key)) {
            tell(Event.MODIFIED, path);
        }
    }

    static void tellOfLoss(String path, Facts lost) {
        tell(Event.DELETED, path);
        end(lost);
    }

    static void tellOfMove(String from, Facts moved, String to, Facts replaced) {
        if (watchers != null && (replaced == null || !replaced.key().equals(moved.key()))) {
            tell(Event.DELETED, from);
            tell(Event.CREATED, to);
            end(replaced);
        }
    }

    private static void end(Facts lost) {
        Watcher[] all = watchers;
        for (int i = 0; all != null && lost != null && i < all.length; i++) {
            if (all[i].directory().equals(lost.key())) {
                all[i].ended();
            }
        }
    }
}
