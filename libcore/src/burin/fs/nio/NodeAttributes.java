package burin.fs.nio;

import burin.fs.Facts;
import burin.fs.Moment;
import java.nio.file.attribute.FileTime;
import java.nio.file.attribute.GroupPrincipal;
import java.nio.file.attribute.PosixFileAttributes;
import java.nio.file.attribute.PosixFilePermission;
import java.nio.file.attribute.UserPrincipal;
import java.time.Instant;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;

/** A file's attributes at one moment. */
record NodeAttributes(Facts facts) implements PosixFileAttributes {
    /** A user or a group. Only the one that the program runs as has a name. */
    record Owner(int number) implements GroupPrincipal {
        @Override
        public String getName() {
            return number == 0 ? "root" : Integer.toUnsignedString(number);
        }

        @Override
        public String toString() {
            return getName();
        }
    }

    private static FileTime time(Moment moment) {
        long seconds = Math.max(Instant.MIN.getEpochSecond(), Math.min(moment.seconds(), Instant.MAX.getEpochSecond()));
        return FileTime.from(Instant.ofEpochSecond(seconds, moment.nanos()));
    }

    /** The opposite, which leaves null as it is. */
    static Moment moment(FileTime time) {
        return time == null ? null : new Moment(time.toInstant().getEpochSecond(), time.toInstant().getNano());
    }

    @Override
    public Object fileKey() {
        return facts.key();
    }

    @Override
    public long size() {
        return facts.size();
    }

    @Override
    public FileTime creationTime() {
        return time(facts.created());
    }

    @Override
    public FileTime lastModifiedTime() {
        return time(facts.modified());
    }

    @Override
    public FileTime lastAccessTime() {
        return time(facts.accessed());
    }

    /** The constants are declared in the order of Unix's bits, from the highest. */
    private static int bit(PosixFilePermission permission) {
        return 0400 >> permission.ordinal();
    }

    /** Unix's bits for a set of {@link PosixFilePermission}s. */
    static int modeOf(Object permissions) {
        int mode = 0;
        for (Object permission : (Set<?>) permissions) {
            mode |= bit((PosixFilePermission) permission);
        }
        return mode;
    }

    @Override
    public Set<PosixFilePermission> permissions() {
        Set<PosixFilePermission> granted = EnumSet.allOf(PosixFilePermission.class);
        granted.removeIf(permission -> (facts.mode() & bit(permission)) == 0);
        return granted;
    }

    @Override
    public boolean isRegularFile() {
        return facts.isFile();
    }

    @Override
    public boolean isDirectory() {
        return facts.isDirectory();
    }

    @Override
    public boolean isSymbolicLink() {
        return facts.isLink();
    }

    @Override
    public boolean isOther() {
        return !isRegularFile() && !isDirectory() && !isSymbolicLink();
    }

    @Override
    public UserPrincipal owner() {
        return new Owner(facts.user());
    }

    @Override
    public GroupPrincipal group() {
        return new Owner(facts.group());
    }

    /** The attributes of the view with this name, by their own names. */
    Map<String, Object> inView(String view) {
        Map<String, Object> basic = Map.of("size", size(), "fileKey", fileKey(), "creationTime", creationTime(),
                "lastModifiedTime", lastModifiedTime(), "lastAccessTime", lastAccessTime(), "isOther", isOther(),
                "isRegularFile", isRegularFile(), "isDirectory", isDirectory(), "isSymbolicLink", isSymbolicLink());
        Map<String, Object> named = new HashMap<>(view.equals("owner") ? Map.of("owner", owner()) : basic);
        if (view.equals("posix")) {
            named.putAll(Map.of("owner", owner(), "group", group(), "permissions", permissions()));
        }
        return named;
    }
}
