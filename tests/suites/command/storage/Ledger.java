import static java.nio.file.StandardOpenOption.*;

import java.io.*;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.*;
import java.util.*;

/**
 * Writes until the power fails, and says after each round that the round is safe. At the next start it checks all that
 * is there, and says how many rounds that is.
 */
public class Ledger {
    static final Path TOP = Path.of("/data");

    static byte[] record(long round) {
        Random random = new Random(round);
        byte[] bytes = new byte[100 + random.nextInt(6000)];
        random.nextBytes(bytes);
        return ByteBuffer.wrap(bytes).putLong(round).array();
    }

    static void check(boolean holds, String what) {
        if (!holds) {
            throw new AssertionError(what);
        }
    }

    /** Files that are never synced, so that the power always fails in the middle of something. */
    static void churn() {
        try {
            Path folder = Files.createDirectories(TOP.resolve("churn"));
            for (Random random = new Random(); ; Thread.sleep(2)) {
                Path path = folder.resolve("a file with a rather long name, number " + random.nextInt(300));
                try (var file = FileChannel.open(path, CREATE, WRITE)) {
                    if (random.nextBoolean()) {
                        Files.delete(path);
                    }
                    file.truncate(random.nextInt(9000)).write(ByteBuffer.allocate(random.nextInt(40_000)),
                            random.nextInt(9000));
                    if (random.nextInt(4) == 0) {
                        Files.deleteIfExists(folder.resolve("moved"));
                        path.toFile().renameTo(folder.resolve("moved").toFile());
                    }
                }
            }
        } catch (IOException | InterruptedException e) {
            throw new AssertionError(e);
        }
    }

    public static void main(String[] args) throws Exception {
        Path state = TOP.resolve("state");
        var log = new RandomAccessFile(TOP.resolve("log").toFile(), "rw");
        var counter = FileChannel.open(TOP.resolve("counter"), CREATE, READ, WRITE)
                .map(FileChannel.MapMode.READ_WRITE, 0, 8);
        var folder = FileChannel.open(TOP);
        // The state is replaced last, so the log and the counter have at least its rounds.
        long rounds = Files.exists(state) ? ByteBuffer.wrap(Files.readAllBytes(state)).getLong() : 0;
        check(rounds == 0 || Arrays.equals(Files.readAllBytes(state), record(rounds)), "the state is whole");
        check(counter.getLong(0) == rounds || counter.getLong(0) == rounds + 1, "the counter has kept up");
        for (long round = 1; round <= rounds; round++) {
            byte[] expected = record(round);
            byte[] found = new byte[expected.length];
            log.readFully(found);
            check(Arrays.equals(found, expected), "the log has round " + round);
        }
        log.setLength(log.getFilePointer());
        System.out.println("found " + rounds + ".");
        if (args.length > 0) {
            return;
        }
        new Thread(Ledger::churn).start();
        while (true) {
            log.write(record(++rounds));
            log.getFD().sync();
            counter.putLong(0, rounds);
            counter.force();
            Files.move(Files.write(TOP.resolve("draft"), record(rounds)), state, StandardCopyOption.ATOMIC_MOVE);
            folder.force(true);
            System.out.println("safe " + rounds + ".");
        }
    }
}
