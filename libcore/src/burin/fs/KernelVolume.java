package burin.fs;

import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.StringTokenizer;

/** A disk, or a folder that the host shares. The kernel has its file system. */
final class KernelVolume extends Volume {
    private record Key(int volume, long id) {}

    private final int number;
    private final String flags;
    /** Why it could not be mounted, or nothing. */
    private final String refusal;

    private KernelVolume(int number, String path, String type, String flags, String refusal) {
        super(path, flags.contains("s") ? "host" : "disk", type);
        this.number = number;
        this.flags = flags;
        this.refusal = refusal;
    }

    /** Has the kernel mount them all. */
    static Volume[] mountAll() {
        String[] words = Storage.isPresent() ? Storage.mounts() : new String[0];
        Volume[] volumes = new Volume[words.length / 4];
        for (int i = 0; i < volumes.length; i++) {
            volumes[i] = new KernelVolume(i, words[4 * i], words[4 * i + 1], words[4 * i + 2], words[4 * i + 3]);
        }
        return volumes;
    }

    /** The kernel's form of a path. */
    private String within(String absolute) {
        return absolute.substring(Math.min(absolute.length(), path.length() + 1));
    }

    private long checked(long result) throws Failure {
        if (result >= 0) {
            return result;
        } else if (refusal.isEmpty()) {
            throw Storage.errno(result).failure();
        }
        throw new Failure(Errno.IO, path + " cannot be mounted: " + refusal);
    }

    @Override
    public boolean isReadOnly() {
        return flags.contains("r");
    }

    @Override
    public boolean isShared() {
        return flags.contains("s");
    }

    @Override
    public Space space() throws Failure {
        long[] space = new long[3];
        checked(Storage.space(number, space));
        return new Space(space[0], space[1], space[2]);
    }

    @Override
    Facts facts(String path) throws Failure {
        long[] facts = new long[Storage.FACTS];
        checked(Storage.facts(number, within(path), facts));
        return new Facts(new Key(number, facts[0]), (int) facts[1], (int) facts[3], (int) facts[4], facts[5],
                new Moment(facts[6], (int) facts[7]), new Moment(facts[8], (int) facts[9]),
                new Moment(facts[10], (int) facts[11]));
    }

    private String text(String path, boolean isLink) throws Failure {
        long[] failure = new long[1];
        byte[] bytes = Storage.text(number, within(path), isLink, failure);
        checked(failure[0]);
        return new String(bytes, StandardCharsets.UTF_8);
    }

    @Override
    String[] list(String path) throws Failure {
        StringTokenizer listing = new StringTokenizer(text(path, false), "\0");
        String[] names = new String[listing.countTokens()];
        for (int i = 0; i < names.length; i++) {
            names[i] = listing.nextToken();
        }
        Arrays.sort(names);
        return names;
    }

    @Override
    String readLink(String path) throws Failure {
        return text(path, true);
    }

    @Override
    void makeDirectory(String path, int permissions) throws Failure {
        checked(Storage.create(number, within(path), permissions, null));
    }

    @Override
    void makeSymbolicLink(String path, String target) throws Failure {
        checked(Storage.create(number, within(path), Facts.LINK, target));
    }

    @Override
    void link(String path, String existing) throws Failure {
        checked(Storage.create(number, within(path), Facts.FILE, within(existing)));
    }

    @Override
    void delete(String path) throws Failure {
        checked(Storage.delete(number, within(path)));
    }

    @Override
    void rename(String from, String to) throws Failure {
        checked(Storage.rename(number, within(from), within(to)));
    }

    @Override
    void change(String path, int permissions, Moment modified, Moment accessed, Moment created) throws Failure {
        Moment unchanged = new Moment(0, -1);
        Moment first = modified == null ? unchanged : modified;
        Moment second = accessed == null ? unchanged : accessed;
        long[] times = {first.seconds(), first.nanos(), second.seconds(), second.nanos()};
        checked(Storage.change(number, within(path), permissions, times));
    }

    @Override
    OpenFile open(String path, int access, int permissions) throws Failure {
        long[] facts = new long[Storage.FACTS];
        int handle = (int) checked(Storage.open(number, within(path), access, permissions, facts));
        Content content = new CachedContent(new Key(number, facts[0]), handle);
        return new OpenRegularFile(content, path, access, (facts[1] & Facts.TYPE) == Facts.DIRECTORY);
    }
}
