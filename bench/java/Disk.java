import static java.nio.file.StandardOpenOption.*;

import java.io.*;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.*;
import java.util.Arrays;
import java.util.Random;

/**
 * Times work on {@code /data}, and prints the median of its rounds in milliseconds.
 * With {@code read} it reads what an earlier boot has written, so that none of that is cached.
 */
public class Disk {
    static final Path TOP = Path.of("/data");
    static final int MEGABYTES = 128;
    static final byte[] BYTES = new byte[64 << 10];

    interface Work {
        void run(int round) throws IOException;
    }

    static void time(String name, int rounds, Work work) throws IOException {
        double[] times = new double[rounds];
        for (int round = 0; round < rounds; round++) {
            long start = System.nanoTime();
            work.run(round);
            times[round] = (System.nanoTime() - start) / 1e6;
        }
        Arrays.sort(times);
        System.out.println(name + "=" + times[rounds / 2]);
    }

    static void write(int round) throws IOException {
        try (var out = new FileOutputStream(TOP.resolve("large" + round).toFile())) {
            for (int i = 0; i < 16 * MEGABYTES; i++) {
                out.write(BYTES);
            }
            out.getFD().sync();
        }
    }

    static void read(int round) throws IOException {
        byte[] bytes = new byte[BYTES.length];
        try (var in = new FileInputStream(TOP.resolve("large" + round).toFile())) {
            for (int i = 0; i < 16 * MEGABYTES; i++) {
                if (in.readNBytes(bytes, 0, bytes.length) != bytes.length || bytes[16 * i] != BYTES[16 * i]) {
                    throw new AssertionError("the file has changed");
                }
            }
        }
    }

    static void append(int round) throws IOException {
        try (var log = FileChannel.open(TOP.resolve("log" + round), CREATE, APPEND)) {
            for (int i = 0; i < 500; i++) {
                log.write(ByteBuffer.wrap(BYTES, 0, 4096));
                log.force(false);
            }
        }
    }

    static void makeFiles(int count, int round) throws IOException {
        Path folder = Files.createDirectory(TOP.resolve(count + "-" + round));
        byte[] content = Arrays.copyOf(BYTES, 1000);
        for (int i = 0; i < count; i++) {
            Files.write(folder.resolve("file" + i), content);
        }
        // Java has no call that syncs a whole disk. This one commits the names, and each side writes the rest as it
        // likes.
        try (var channel = FileChannel.open(folder)) {
            channel.force(true);
        }
    }

    public static void main(String[] args) throws Exception {
        int rounds = Integer.parseInt(args[1]);
        new Random(1).nextBytes(BYTES);
        if (args[0].equals("read")) {
            time("read", rounds, Disk::read);
        } else if (args[0].equals("many")) {
            time("many", 1, round -> makeFiles(100_000, round));
        } else {
            time("write", rounds, Disk::write);
            time("append", rounds, Disk::append);
            time("files", rounds, round -> makeFiles(10_000, round));
        }
    }
}
