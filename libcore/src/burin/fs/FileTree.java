package burin.fs;

import java.io.IOException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import jdk.internal.util.StaticProperty;

/**
 * The virtual file system: one tree of names, in which each {@link Volume} appears at its own path.
 *
 * <p>Both {@code java.io} and {@code java.nio.file} are thin layers over it. It turns a path into one that is absolute
 * and free of links and dots, by Unix's rules, and hands that to the volume that it lies in. It has no lock.
 */
public final class FileTree {
    /** The longest name of an entry. */
    public static final int MAX_NAME = 255;
    private static final int MAX_LINKS = 40;

    /** Not final, so that no static initialiser can look at the tree offline, before the program's files are in it. */
    private static MemoryVolume memory = new MemoryVolume();
    /** The other volumes, once they have been mounted. None lies within another. */
    private static volatile Volume[] mounted;

    private FileTree() {}

    /** Where a path leads, and what is there, which is null if nothing is. */
    private record Place(Volume volume, String path, Facts facts) {
        Facts existing() throws Failure {
            if (facts == null) {
                throw Errno.NO_ENTRY.failure();
            }
            return facts;
        }
    }

    private static Volume[] mounted() {
        return mounted != null ? mounted : mount();
    }

    private static synchronized Volume[] mount() {
        if (mounted == null) {
            Volume[] volumes = KernelVolume.mountAll();
            for (Volume volume : volumes) {
                try {
                    installFolder(volume.path);
                } catch (Failure e) {
                    // The image has a file there, which the volume now hides.
                }
            }
            mounted = volumes;
        }
        return mounted;
    }

    /** Every volume. */
    public static List<Volume> volumes() {
        List<Volume> all = new ArrayList<>(List.of(mounted()));
        all.add(0, memory);
        return all;
    }

    /** Whether {@code path} is {@code folder}, or lies below it. */
    static boolean isWithin(String path, String folder) {
        int length = folder.length();
        return path.startsWith(folder) && (path.length() == length || path.charAt(length) == '/' || length == 1);
    }

    private static Place look(String path) throws Failure {
        Volume volume = memory;
        for (Volume other : mounted()) {
            volume = isWithin(path, other.path) ? other : volume;
        }
        try {
            return new Place(volume, path, volume.facts(path));
        } catch (Failure e) {
            if (e.errno != Errno.NO_ENTRY) {
                throw e;
            }
            return new Place(volume, path, null);
        }
    }

    /** Follows {@code given}, and a link at its end if {@code follow}. */
    private static Place locate(String given, boolean follow) throws Failure {
        if (given.isEmpty()) {
            throw Errno.NO_ENTRY.failure();
        }
        String directory = given.charAt(0) == '/' ? "" : StaticProperty.userDir();
        String path = directory.isEmpty() ? given : directory.equals("/") ? "/" + given : directory + "/" + given;
        // Most paths have no dots and meet no link, so that their volume can take them whole.
        if (path.charAt(0) == '/' && !path.contains("/.") && !path.contains("//") && !path.endsWith("/")) {
            try {
                Place place = look(path);
                if (place.facts == null || !follow || !place.facts.isLink()) {
                    return place;
                }
            } catch (Failure e) {
                if (e.errno != Errno.NOT_A_DIRECTORY) {
                    throw e;
                }
            }
        }
        return walk(path, follow);
    }

    /** The same, a name at a time. */
    private static Place walk(String path, boolean follow) throws Failure {
        Deque<String> rest = new ArrayDeque<>();
        prepend(rest, path);
        Place place = look("/");
        for (int links = 0; !rest.isEmpty(); ) {
            String name = rest.pop();
            if (!place.existing().isDirectory()) {
                throw Errno.NOT_A_DIRECTORY.failure();
            }
            Place next = switch (name) {
                case "." -> place;
                case ".." -> look(parent(place.path));
                default -> look(child(place.path, name));
            };
            if (next.facts == null || !next.facts.isLink() || !follow && rest.isEmpty()) {
                place = next;
            } else if (++links > MAX_LINKS) {
                throw Errno.LOOP.failure();
            } else {
                String target = next.volume.readLink(next.path);
                place = target.startsWith("/") ? look("/") : place;
                prepend(rest, target);
            }
        }
        return place;
    }

    static String parent(String path) {
        return path.substring(0, Math.max(1, path.lastIndexOf('/')));
    }

    static String child(String directory, String name) {
        return (directory.length() == 1 ? "" : directory) + "/" + name;
    }

    private static void prepend(Deque<String> rest, String path) {
        String[] names = path.split("/");
        for (int i = names.length - 1; i >= 0; i--) {
            if (!names[i].isEmpty()) {
                rest.push(names[i]);
            }
        }
    }

    /** Puts a file in memory, at an absolute path, and makes the directories above it. It can run offline. */
    public static void install(String path, RegularFile file) throws Failure {
        memory.install(path, file);
    }

    /** The same, in place of any file that is there. */
    public static void installOver(String path, RegularFile file) throws Failure {
        memory.installOver(path, file);
    }

    /** The same for a folder, which may be there already. */
    public static void installFolder(String path) throws Failure {
        memory.install(path, new Directory(0755));
    }

    /** What is at {@code path}. */
    public static Facts get(String path, boolean follow) throws Failure {
        return locate(path, follow).existing();
    }

    /** What is at {@code path}, following links, or null. */
    public static Facts find(String path) {
        try {
            return locate(path, true).facts;
        } catch (Failure e) {
            return null;
        }
    }

    private static Place existing(String path, boolean follow) throws Failure {
        Place place = locate(path, follow);
        place.existing();
        return place;
    }

    /** The volume that has what is at {@code path}. */
    public static Volume volumeOf(String path) throws Failure {
        return existing(path, true).volume;
    }

    /** The absolute path, free of links and dots, of something that exists. */
    public static String realPath(String path) throws Failure {
        return existing(path, true).path;
    }

    /** The names in a directory, in order. */
    public static String[] list(String path) throws Failure {
        Place place = existing(path, true);
        return place.volume.list(place.path);
    }

    /** The target of a symbolic link. It is {@link Errno#INVALID} to ask of anything else. */
    public static String readLink(String path) throws Failure {
        Place place = existing(path, false);
        return place.volume.readLink(place.path);
    }

    private static Place vacant(String path) throws Failure {
        Place place = locate(path, false);
        if (place.facts != null) {
            throw Errno.EXISTS.failure();
        }
        return place;
    }

    /** Makes an empty directory. */
    public static void makeDirectory(String path, int permissions) throws Failure {
        Place place = vacant(path);
        place.volume.makeDirectory(place.path, permissions);
        Watches.tell(Watches.Event.CREATED, place.path);
    }

    /** Makes a symbolic link. */
    public static void makeSymbolicLink(String path, String target) throws Failure {
        Place place = vacant(path);
        place.volume.makeSymbolicLink(place.path, target);
        Watches.tell(Watches.Event.CREATED, place.path);
    }

    /** Gives a second name to what is at {@code existing}. */
    public static void link(String path, String existing) throws Failure {
        Place source = existing(existing, false);
        Place place = vacant(path);
        checkSameVolume(source, place);
        place.volume.link(place.path, source.path);
        Watches.tell(Watches.Event.CREATED, place.path);
    }

    private static void checkSameVolume(Place source, Place target) throws Failure {
        if (source.volume != target.volume) {
            existing(parent(target.path), true);
            throw Errno.CROSS_DEVICE.failure();
        }
    }

    /** Removes a name. An open file lives on. */
    public static void delete(String path) throws Failure {
        Place place = existing(path, false);
        place.volume.delete(place.path);
        Watches.tellOfLoss(place.path, place.facts);
    }

    /** Moves a file or a directory within its volume, over a file or an empty directory if it is of the same kind. */
    public static void rename(String from, String to) throws Failure {
        Place source;
        Place target;
        try {
            source = existing(from, false);
            target = locate(to, false);
        } catch (Failure e) {
            // Linux finds both directories before it looks at either name.
            get(from.substring(0, from.lastIndexOf('/') + 1) + ".", true);
            get(to.substring(0, to.lastIndexOf('/') + 1) + ".", true);
            throw e;
        }
        checkSameVolume(source, target);
        for (Volume volume : mounted()) {
            if (isWithin(volume.path, source.path)) {
                throw Errno.BUSY.failure();
            }
        }
        source.volume.rename(source.path, target.path);
        Watches.tellOfMove(source.path, source.facts, target.path, target.facts);
    }

    /** Changes permission bits, unless they are negative, and each time that is not null. */
    public static void change(
            String path, boolean follow, int permissions, Moment modified, Moment accessed, Moment created)
            throws Failure {
        Place place = existing(path, follow);
        place.volume.change(place.path, permissions, modified, accessed, created);
        Watches.tell(Watches.Event.MODIFIED, place.path);
    }

    /** Opens a file or a device with {@link Access} flags. A new file gets {@code permissions}. */
    public static OpenFile open(String path, int access, int permissions) throws Failure, IOException {
        Place place = locate(path, (access & (Access.NO_FOLLOW | Access.EXCLUSIVE)) == 0);
        boolean isNew = place.facts == null;
        if (!isNew && place.facts.isDirectory() && (access & (Access.DIRECTORY | Access.EXCLUSIVE)) == 0) {
            throw Errno.IS_A_DIRECTORY.failure();
        }
        OpenFile file = place.volume.open(place.path, access, permissions);
        if (isNew) {
            Watches.tell(Watches.Event.CREATED, place.path);
        } else if ((access & Access.TRUNCATE) != 0 && file.content() != null) {
            try {
                file.resize(0);
            } catch (IOException e) {
                file.close();
                throw e;
            }
        }
        return file;
    }
}
