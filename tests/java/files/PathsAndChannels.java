import static java.nio.file.StandardOpenOption.*;

import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.*;
import java.nio.file.attribute.*;
import java.util.*;
import java.util.concurrent.Callable;

public class PathsAndChannels {
    static Path root;

    static String attempt(Callable<?> step) {
        try {
            return String.valueOf(step.call());
        } catch (Exception e) {
            return e.toString();
        }
    }

    static void show(Callable<?> step) {
        System.out.println(attempt(step).replace(root.toString(), "ROOT"));
    }

    static void syntax() {
        List<Path> paths = new ArrayList<>();
        for (String text : List.of("", "/", "a", "a//b/", "/a/b", "../a", "/a/./../..", "ab")) {
            paths.add(Path.of(text));
        }
        for (Path p : paths) {
            System.out.println(p + "|" + p.getParent() + "|" + p.getFileName() + "|" + p.getNameCount() + "|"
                    + p.normalize());
            for (Path q : paths) {
                System.out.print(p.resolve(q) + "|" + p.startsWith(q) + "|" + p.endsWith(q) + "|"
                        + attempt(() -> p.relativize(q)) + " ");
            }
            System.out.println();
        }
        System.out.println(Path.of("/no such/é#").toUri() + " " + Path.of(Path.of("/no such/é#").toUri()));
    }

    public static void main(String[] args) throws Exception {
        syntax();
        root = Files.createTempDirectory("paths").toRealPath();
        Path folder = Files.createDirectories(root.resolve("x/y"));
        Path file = Files.writeString(folder.resolve("f.txt"), "one\ntwo\n");
        Path link = Files.createSymbolicLink(root.resolve("link"), Path.of("x/y"));
        show(() -> Files.readAllLines(link.resolve("f.txt")) + " " + Files.lines(file).count() + " "
                + link.resolve("..").toRealPath());
        show(() -> Files.isSymbolicLink(link) + " " + Files.readSymbolicLink(link) + " "
                + Files.isSameFile(link, folder));
        show(() -> Files.createFile(file));
        show(() -> Files.readString(root.resolve("absent")));
        show(() -> Files.readString(folder));
        show(() -> Files.list(file));
        show(() -> Files.deleteIfExists(folder));
        show(() -> Files.copy(file, link));
        show(() -> Files.size(Files.move(Files.copy(file, root.resolve("copy")), root.resolve("moved.txt"))));
        show(() -> Files.newDirectoryStream(root, "*.{txt,md}").iterator().next());
        Files.setLastModifiedTime(file, FileTime.fromMillis(1000));
        Files.setPosixFilePermissions(file, PosixFilePermissions.fromString("rw-r---w-"));
        show(() -> new TreeMap<>(Files.readAttributes(file, "size,lastModifiedTime,isOther")));
        show(() -> PosixFilePermissions.toString(Files.getPosixFilePermissions(file))
                + Files.getPosixFilePermissions(root).size());
        show(() -> Files.getAttribute(file, "colour"));

        try (FileChannel channel = FileChannel.open(file, READ, WRITE)) {
            ByteBuffer direct = ByteBuffer.allocateDirect(20);
            show(() -> channel.write(ByteBuffer.wrap(new byte[] {65, 66}), 9) + " " + channel.read(direct) + " "
                    + channel.read(direct));
            show(() -> channel.map(FileChannel.MapMode.READ_ONLY, 4, 7).getInt(3) + " "
                    + channel.truncate(5).position());
            ByteBuffer mapped = channel.map(FileChannel.MapMode.READ_WRITE, 2, 6).put(1, (byte) 'M');
            show(() -> channel.write(ByteBuffer.wrap(new byte[] {1, 2, 3}), 6) + " " + mapped.getShort(4) + " "
                    + channel.map(FileChannel.MapMode.READ_WRITE, 3, 2).get() + " "
                    + channel.map(FileChannel.MapMode.READ_ONLY, 1, 8).getLong() + " " + channel.truncate(5).size());
            show(() -> channel.lock(0, 2, false).isValid() + " " + attempt(channel::tryLock));
            try (FileChannel other = FileChannel.open(root.resolve("moved.txt"), APPEND)) {
                show(() -> channel.transferTo(1, 99, other) + " " + other.position() + " "
                        + attempt(() -> other.read(direct)));
            }
        }
        for (Path path : Files.walk(root).sorted(Comparator.reverseOrder()).toList()) {
            show(() -> path + " " + Files.deleteIfExists(path));
        }
    }
}
