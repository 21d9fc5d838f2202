import static java.nio.file.StandardOpenOption.*;
import static java.nio.file.StandardWatchEventKinds.*;

import java.io.*;
import java.nio.ByteBuffer;
import java.nio.MappedByteBuffer;
import java.nio.channels.*;
import java.nio.channels.FileChannel.MapMode;
import java.nio.file.*;
import java.util.*;
import java.util.concurrent.*;

/** What databases rely on, in each of the folders that the arguments name. */
public class Abilities {
    static Path top;
    static volatile int sum;

    static FileChannel open(String name) throws IOException {
        return FileChannel.open(top.resolve(name), READ, WRITE, CREATE);
    }

    static String text(FileChannel channel, long position, int length) throws IOException {
        ByteBuffer bytes = ByteBuffer.allocate(length);
        channel.read(bytes, position);
        return new String(bytes.array(), 0, bytes.position()).replace('\0', '0');
    }

    static void show(String what, Callable<Object> attempt) {
        try {
            System.out.println(what + ": " + attempt.call());
        } catch (Exception e) {
            System.out.println(what + ": " + e.getClass().getSimpleName());
        }
    }

    static void store(MappedByteBuffer buffer, int index, String text) {
        buffer.put(index, text.getBytes());
        buffer.force(index, text.length());
    }

    static void unmap(ByteBuffer buffer) throws Exception {
        var field = sun.misc.Unsafe.class.getDeclaredField("theUnsafe");
        field.setAccessible(true);
        ((sun.misc.Unsafe) field.get(null)).invokeCleaner(buffer);
    }

    static void names() throws Exception {
        try (var old = open("current"); var folder = FileChannel.open(top, READ)) {
            old.write(ByteBuffer.wrap("old".getBytes()));
            Files.move(Files.writeString(top.resolve("next"), "new"), top.resolve("current"),
                    StandardCopyOption.ATOMIC_MOVE);
            folder.force(true);
            old.write(ByteBuffer.wrap(" and still open".getBytes()));
            old.force(true);
            show("replaced", () ->
                    Files.readString(top.resolve("current")) + ", " + text(old, 0, 99) + ", " + old.size());
            show("cut", () -> old.truncate(3).size());
        }
        try (var brief = FileChannel.open(top.resolve("brief"), CREATE, READ, WRITE, DELETE_ON_CLOSE, SYNC)) {
            store(brief.map(MapMode.READ_WRITE, 0, 5), 0, "brief");
            show("deleted", () -> text(brief, 0, 9) + " " + Files.exists(top.resolve("brief")));
        }
    }

    static void locks() throws Exception {
        try (var first = open("locked");
                var second = FileChannel.open(Files.createLink(top.resolve("alias"), top.resolve("locked")), WRITE)) {
            FileLock lock = first.lock(0, 10, false);
            show("overlap", () -> second.tryLock(9, 1, false));
            show("beside", () -> second.tryLock(10, 1, false).isValid());
            first.close();
            show("after close", () -> lock.isValid() + " " + second.tryLock(9, 1, false).isValid());
        }
    }

    static void largeFiles() throws Exception {
        try (var huge = open("huge"); var copy = open("copy")) {
            long far = 5L << 30;
            huge.write(ByteBuffer.wrap("far".getBytes()), far);
            store(huge.map(MapMode.READ_WRITE, far - (1 << 30), 1 << 30), (1 << 30) - 1, "<");
            show("huge", () -> Files.size(top.resolve("huge")) + " " + text(huge, far - 3, 9) + " "
                    + text(huge, 1L << 32, 3));
            show("transfer", () -> huge.transferTo(far - 200_000, 1L << 40, copy) + " " + text(copy, 199_998, 9));
            try (var in = new FileInputStream(top.resolve("huge").toFile())) {
                show("stream", () -> in.available() + " " + in.skip(far) + " " + (char) in.read());
            }
        }
        Files.delete(top.resolve("huge"));
    }

    static void mappings() throws Exception {
        MappedByteBuffer late;
        try (var file = open("mapped")) {
            MappedByteBuffer whole = file.map(MapMode.READ_WRITE, 0, 20_000);
            MappedByteBuffer part = file.map(MapMode.READ_ONLY, 4090, 30_000);
            MappedByteBuffer own = file.map(MapMode.PRIVATE, 0, 20_000);
            show("before", () -> part.get(0) + " " + own.get(9000));
            whole.put(4090, "straddles".getBytes());
            file.write(ByteBuffer.wrap("w".getBytes()), 4091);
            own.put(9000, (byte) 7);
            show("shared", () -> (char) part.get(0) + "" + (char) whole.get(4091) + (char) own.get(4098) + " "
                    + text(file, 4090, 9));
            show("private", () -> own.get(9000) + " " + whole.get(9000));
            store(whole.force(), 4090, "S");
            show("loaded", () -> part.load().isLoaded());
            show("onto itself", () -> file.write(whole.slice(4090, 9), 15_000) + " "
                    + file.read(whole.slice(0, 9), 15_000) + " " + text(file, 0, 9));
            unmap(whole);
            unmap(own);
            late = file.map(MapMode.READ_WRITE, 0, 1);
        }
        store(late, 0, "L");
        show("after close", () -> new String(Files.readAllBytes(top.resolve("mapped")), 0, 9));
        try (var file = open("mapped")) {
            MappedByteBuffer gone = file.map(MapMode.READ_ONLY, 0, 20_000);
            file.truncate(10);
            try {
                for (int tries = 0; tries < 1000; tries++) {
                    sum += gone.get(15_000);
                    Thread.sleep(1);
                }
            } catch (InternalError e) {
                show("past the end", () -> e.getMessage().contains("unsafe memory access"));
            }
        }
    }

    static void expect(WatchService service, String expected) throws Exception {
        Set<String> seen = new TreeSet<>();
        while (!seen.contains(expected)) {
            WatchKey key = service.poll(60, TimeUnit.SECONDS);
            key.pollEvents().forEach(event -> seen.add(event.kind() + " " + event.context()));
            if (!key.reset()) {
                seen.add("invalid");
            }
        }
        System.out.println("watched: " + expected);
    }

    static void watches() throws Exception {
        Path folder = Files.createDirectory(top.resolve("watched"));
        try (WatchService service = folder.getFileSystem().newWatchService()) {
            WatchKey key = folder.register(service, ENTRY_CREATE);
            show("again", () -> key == folder.resolve(".").register(service, ENTRY_CREATE, ENTRY_MODIFY, ENTRY_DELETE));
            show("a file", () -> top.resolve("current").register(service, ENTRY_CREATE));
            show("quiet", service::poll);
            Files.createFile(folder.resolve("a"));
            expect(service, "ENTRY_CREATE a");
            Files.writeString(folder.resolve("a"), "more", APPEND);
            expect(service, "ENTRY_MODIFY a");
            Files.move(folder.resolve("a"), folder.resolve("b"));
            expect(service, "ENTRY_CREATE b");
            Files.delete(folder.resolve("b"));
            expect(service, "ENTRY_DELETE b");
            Files.delete(folder);
            expect(service, "invalid");
        }
    }

    static void threads() throws Exception {
        Path log = top.resolve("log");
        var pool = Executors.newFixedThreadPool(4);
        Callable<Object> appender = () -> {
            try (var out = new FileOutputStream(log.toFile(), true)) {
                for (int i = 0; i < 200; i++) {
                    out.write(("x".repeat(i) + "\n").getBytes());
                }
            }
            return null;
        };
        pool.invokeAll(Collections.nCopies(4, appender));
        show("appended", () -> Files.size(log) + " " + Files.readAllLines(log).stream().distinct().count());
        try (var file = AsynchronousFileChannel.open(log, Set.of(READ, WRITE), pool)) {
            show("asynchronous", () -> file.write(ByteBuffer.allocate(9), 3).get() + " "
                    + file.read(ByteBuffer.allocate(9), 1 << 20).get());
        }
        pool.shutdown();
        FileChannel channel = open("log");
        Thread.currentThread().interrupt();
        show("interrupted", () -> Files.readAllBytes(log).length + " " + Files.newInputStream(log).read());
        show("interrupted", () -> channel.read(ByteBuffer.allocate(1)));
        show("closed", () -> Thread.interrupted() + " " + channel.isOpen());
    }

    public static void main(String[] folders) throws Exception {
        for (String folder : folders) {
            top = Files.createDirectories(Path.of(folder, "abilities"));
            names();
            locks();
            largeFiles();
            mappings();
            watches();
            threads();
        }
    }
}
