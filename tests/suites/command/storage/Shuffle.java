import static java.nio.file.LinkOption.NOFOLLOW_LINKS;
import static java.nio.file.StandardCopyOption.*;
import static java.nio.file.StandardOpenOption.*;

import java.io.*;
import java.nio.ByteBuffer;
import java.nio.MappedByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.*;
import java.nio.file.attribute.*;
import java.util.*;
import java.util.concurrent.Callable;

/**
 * Does random things in a folder, and prints each result or error. Arguments: the folder, a first seed, and how many.
 */
public class Shuffle {
    static final String[] NAMES = {"a", "b", "c", "d", "é", ".e"};

    static Random random;
    static Path top;
    static final List<FileChannel> channels = new ArrayList<>();
    /** What the operation in hand is, with its arguments. */
    static StringBuilder line;

    static <T> T note(T argument) {
        line.append(' ').append(argument instanceof Object[] all ? Arrays.toString(all) : argument);
        return argument;
    }

    static String name() {
        return random.nextInt(200) == 0 ? "n".repeat(256) : NAMES[random.nextInt(NAMES.length)];
    }

    static String relative() {
        return switch (random.nextInt(12)) {
            case 0, 1, 2 -> name() + "/" + name();
            case 3 -> name() + "/" + name() + "/" + name();
            case 4 -> "./" + name();
            default -> name();
        };
    }

    static Path path() {
        // A link never leads upwards, so this cannot leave the folder.
        return top.resolve(note(random.nextInt(20) == 0 ? name() + "/../" + name() : relative()));
    }

    static <T> List<T> some(int percent, List<T> all) {
        return note(all.stream().filter(it -> random.nextInt(100) < percent).toList());
    }

    static int size() {
        return note(random.nextInt(new int[] {10, 300, 9000, 150_000}[random.nextInt(4)]));
    }

    static byte[] bytes() {
        byte[] bytes = new byte[size()];
        random.nextBytes(bytes);
        return bytes;
    }

    static ByteBuffer buffer() {
        byte[] bytes = bytes();
        return random.nextBoolean() ? ByteBuffer.wrap(bytes) : ByteBuffer.allocateDirect(bytes.length).put(0, bytes);
    }

    static String digest(byte[] bytes) {
        return bytes.length + "#" + Arrays.hashCode(bytes);
    }

    static String describe(Path path) throws IOException {
        var facts = Files.readAttributes(path, PosixFileAttributes.class, NOFOLLOW_LINKS);
        String rights = PosixFilePermissions.toString(facts.permissions());
        return facts.isSymbolicLink() ? "-> " + Files.readSymbolicLink(path)
                : facts.isDirectory() ? "folder " + rights
                        : rights + " " + facts.size() + " " + digest(Files.readAllBytes(path));
    }

    static Object open() throws IOException {
        Path path = path();
        Set<OpenOption> options = new HashSet<>(some(70, List.of(READ, WRITE, CREATE)));
        options.addAll(some(8, List.<OpenOption>of(APPEND, TRUNCATE_EXISTING, CREATE_NEW, DSYNC, NOFOLLOW_LINKS)));
        FileChannel channel = FileChannel.open(path, options);
        if (Files.isDirectory(path)) {
            // What can be done with this, apart from syncing it, differs between Linux's own file systems.
            try (channel) {
                channel.force(true);
                return channel.read(ByteBuffer.allocate(1));
            }
        }
        channels.add(channel);
        if (channels.size() > 5) {
            channels.remove(0).close();
        }
        return channel.size();
    }

    static Object useChannel() throws IOException {
        if (channels.isEmpty()) {
            return "none";
        }
        FileChannel channel = channels.get(note(random.nextInt(channels.size())));
        ByteBuffer buffer = buffer();
        return switch (note(random.nextInt(11))) {
            case 0, 1 -> channel.write(buffer) + " " + channel.size();
            case 2 -> channel.write(buffer, size()) + " " + channel.size();
            case 3 -> channel.read(buffer) + " " + buffer.flip().hashCode() + " " + channel.position();
            case 4 -> channel.read(buffer, size()) + " " + buffer.flip().hashCode();
            case 5 -> channel.truncate(size()).size();
            case 6 -> channel.position(size()).position();
            case 7 -> {
                channel.force(random.nextBoolean());
                yield "forced";
            }
            case 8 -> channel.tryLock(size(), 100, note(random.nextBoolean())).isValid();
            case 9 -> {
                var sink = new ByteArrayOutputStream();
                yield channel.transferTo(size(), size(), java.nio.channels.Channels.newChannel(sink)) + " "
                        + digest(sink.toByteArray());
            }
            default -> {
                var modes = List.of(FileChannel.MapMode.READ_ONLY, FileChannel.MapMode.READ_WRITE,
                        FileChannel.MapMode.PRIVATE);
                MappedByteBuffer mapped = channel.map(note(modes.get(random.nextInt(3))), size(), buffer.remaining());
                int before = mapped.hashCode();
                yield before + " " + (mapped.isReadOnly() ? 0 : mapped.put(buffer).flip().hashCode()) + " "
                        + channel.size();
            }
        };
    }

    static Object useRandomAccess() throws IOException {
        try (var file = new RandomAccessFile(path().toFile(), note(random.nextInt(4) == 0 ? "r" : "rw"))) {
            file.seek(size());
            if (note(random.nextBoolean())) {
                file.write(bytes());
            } else {
                file.setLength(size());
            }
            return file.getFilePointer() + " " + file.length() + " " + file.read();
        }
    }

    static final Map<String, Callable<Object>> OPERATIONS = new TreeMap<>();

    static void add(String name, int weight, Callable<Object> operation) {
        for (int i = 0; i < weight; i++) {
            OPERATIONS.put(name + " ".repeat(i), operation);
        }
    }

    static {
        add("open", 6, Shuffle::open);
        add("channel", 14, Shuffle::useChannel);
        add("random access", 2, Shuffle::useRandomAccess);
        add("write", 3, () -> Files.write(path(), bytes()));
        add("read", 2, () -> digest(Files.readAllBytes(path())));
        add("append", 1, () -> {
            try (var out = new FileOutputStream(path().toFile(), true)) {
                out.write(bytes());
                out.getFD().sync();
                return out.getChannel().position();
            }
        });
        add("stream", 1, () -> {
            try (var in = new FileInputStream(path().toFile())) {
                return in.available() + " " + in.skip(size()) + " " + digest(in.readNBytes(5000));
            }
        });
        add("mkdir", 4, () -> Files.createDirectory(path()));
        add("mkdirs", 1, () -> Files.createDirectories(path()));
        add("create", 1, () -> Files.createFile(path()) + " " + path().toFile().createNewFile());
        add("symlink", 1, () ->
                Files.createSymbolicLink(path(), Path.of(note(name() + (random.nextBoolean() ? "" : "/" + name())))));
        add("link", 1, () -> Files.createLink(path(), path()));
        add("delete", 5, () -> Files.deleteIfExists(path()));
        add("io delete", 1, () -> path().toFile().delete());
        add("move", 4, () -> Files.move(path(), path(),
                some(50, List.of(ATOMIC_MOVE, REPLACE_EXISTING)).toArray(CopyOption[]::new)));
        add("io rename", 1, () -> path().toFile().renameTo(path().toFile()));
        add("copy", 2, () -> Files.copy(path(), path(), some(50,
                List.<CopyOption>of(REPLACE_EXISTING, NOFOLLOW_LINKS, COPY_ATTRIBUTES)).toArray(CopyOption[]::new)));
        add("describe", 2, () -> describe(path()));
        add("real", 1, () -> path().toRealPath());
        add("same", 1, () -> Files.isSameFile(path(), path()));
        add("list", 1, () -> {
            try (var entries = Files.list(path())) {
                return entries.map(Path::getFileName).sorted().toList();
            }
        });
        add("chmod", 1, () -> Files.setPosixFilePermissions(path(),
                PosixFilePermissions.fromString(note(random.nextBoolean() ? "rwx------" : "rwxrwxr--"))));
        add("touch", 1, () -> {
            Path path = Files.setLastModifiedTime(path(),
                    FileTime.fromMillis(note((long) random.nextInt(1 << 30) * 999)));
            return Files.getLastModifiedTime(path);
        });
    }

    static String outcome(Callable<Object> operation) {
        try {
            return String.valueOf(operation.call());
        } catch (Exception e) {
            return e.toString();
        }
    }

    public static void main(String[] args) throws Exception {
        List<String> names = List.copyOf(OPERATIONS.keySet());
        var out = new StringBuilder();
        for (int seed = Integer.parseInt(args[1]), end = seed + Integer.parseInt(args[2]); seed < end; seed++) {
            random = new Random(seed);
            top = Files.createDirectories(Path.of(args[0], "run" + seed)).toRealPath();
            for (int step = 0; step < 300; step++) {
                String name = names.get(random.nextInt(names.size()));
                line = new StringBuilder(seed + "." + step + " " + name.strip());
                String outcome = outcome(OPERATIONS.get(name));
                out.append(line).append(": ").append(outcome).append('\n');
            }
            while (!channels.isEmpty()) {
                channels.remove(0).close();
            }
            try (var all = Files.walk(top)) {
                all.sorted().forEach(path ->
                        out.append(path).append(' ').append(outcome(() -> describe(path))).append('\n'));
            }
            System.out.print(out.toString().replace(top.toString(), "TOP").replace("n".repeat(256), "LONG"));
            out.setLength(0);
        }
    }
}
