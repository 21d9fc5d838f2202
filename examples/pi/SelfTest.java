import burin.board.Board;
import burin.board.Device;
import burin.board.Gpio;
import burin.board.Micros;
import burin.board.MissingDeviceException;
import burin.board.Pin;
import burin.board.Registers;
import burin.board.Screen;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.net.Inet4Address;
import java.net.NetworkInterface;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/**
 * The first image to try on a Raspberry Pi 4. It needs no wiring but the serial cable. Each check names itself before
 * it starts, so the last line shows where a board has stopped.
 */
public class SelfTest {
    private static final String ETHERNET = "brcm,bcm2711-genet-v5";

    private static final List<String> passed = new ArrayList<>();
    private static final List<String> others = new ArrayList<>();
    private static int failures;
    private static long guarded;

    public static void main(String[] args) {
        check("board", () -> Board.model() + ", " + (Board.memoryBytes() >> 20) + " MiB");
        check("LED", SelfTest::led);
        check("firmware", () -> String.format("revision %x, %.1f C", Board.revision(), Board.temperature()));
        check("clock", SelfTest::clock);
        check("timer", SelfTest::timer);
        check("cores", SelfTest::cores);
        check("ordering", SelfTest::ordering);
        check("memory", SelfTest::memory);
        check("new code", SelfTest::newCode);
        check("entropy", SelfTest::entropy);
        check("screen", SelfTest::screen);
        check("card", SelfTest::card);
        check("Ethernet", SelfTest::ethernet);
        check("link", SelfTest::link);
        System.out.println();
        System.out.println("--- for a bug report ---");
        System.out.println(Board.model() + ", " + System.getProperty("java.vm.name") + " "
                + System.getProperty("java.vm.version") + ", JDK " + System.getProperty("java.version"));
        System.out.println("passed: " + String.join(", ", passed));
        others.forEach(System.out::println);
        System.out.println(failures == 0 ? "No check failed" : failures + " failed");
        System.exit(failures);
    }

    /** A check needs something that is not plugged in. */
    private static class Skip extends RuntimeException {
        private static final long serialVersionUID = 1;

        Skip(String why) {
            super(why);
        }
    }

    private static void check(String name, Callable<String> test) {
        System.out.print(name + ": ");
        String outcome;
        try {
            System.out.println("ok, " + test.call());
            passed.add(name);
            return;
        } catch (MissingDeviceException | Skip missing) {
            outcome = "skipped, " + missing.getMessage();
        } catch (Exception failure) {
            outcome = "FAILED, " + failure;
            failures++;
        }
        System.out.println(outcome);
        others.add(name + ": " + outcome);
    }

    private static void expect(boolean condition, String otherwise) {
        if (!condition) {
            throw new IllegalStateException(otherwise);
        }
    }

    /** This starts the controller, and waits some seconds for a link and for DHCP. */
    private static String ethernet() throws IOException {
        NetworkInterface card = NetworkInterface.getByName("eth0");
        if (card == null) {
            throw new IllegalStateException(Device.find(ETHERNET) + " does not answer");
        }
        String address = HexFormat.ofDelimiter(":").formatHex(card.getHardwareAddress());
        return address + card.inetAddresses().filter(Inet4Address.class::isInstance).findAny()
                .map(leased -> " has " + leased.getHostAddress())
                .orElse(" got no answer from DHCP: is a cable plugged in?");
    }

    /** The driver sets this bit of the controller's once the two ends of the cable have agreed. */
    private static String link() {
        Registers controller = Device.find(ETHERNET).registers();
        if ((controller.read(0x8c) & 1 << 4) == 0) {
            throw new Skip("there is none: is a cable plugged in?");
        }
        return (int) Math.pow(10, 1 + (controller.read(0x808) >> 2 & 3)) + " Mbit/s";
    }

    private static String clock() {
        long now = Board.cpuHertz() / 1_000_000;
        long most = Board.maxCpuHertz() / 1_000_000;
        expect(now >= most * 0.99, now + " MHz of " + most + ": is the chip hot, or the supply weak?");
        return now + " MHz, which is the most";
    }

    /** The count is read from the card, so it shows that the last boot's write got there. */
    private static String card() throws IOException {
        Path file = Path.of("/data/self-test.txt");
        if (!Files.exists(file.getParent())) {
            throw new Skip("there is no data partition: give burin sdcard --data 64M");
        }
        String filler = "\n" + "0123456789abcdef".repeat(1 << 16);
        String old = Files.exists(file) ? Files.readString(file) : 0 + filler;
        expect(old.endsWith(filler), file + " has changed since the last boot");
        int boots = Integer.parseInt(old.substring(0, old.length() - filler.length())) + 1;
        long start = Micros.now();
        Path draft = Files.writeString(Path.of(file + ".new"), boots + filler,
                StandardOpenOption.CREATE, StandardOpenOption.TRUNCATE_EXISTING, StandardOpenOption.SYNC);
        Files.move(draft, file, StandardCopyOption.ATOMIC_MOVE);
        return "1 MiB took " + (Micros.now() - start) / 1000 + " ms, and this is boot " + boots;
    }

    /** What two threads race over, once. */
    private static class Race {
        volatile int x;
        volatile int y;
        int message;
        int seenX;
        int seenY;
        boolean wasStale;
    }

    /**
     * Two litmus tests of Java's memory model. If each thread sets one volatile field and then reads the other, they
     * cannot both read zero. And one that sees a volatile store sees the plain one before it.
     */
    private static String ordering() throws InterruptedException {
        if (Board.cores() < 2) {
            throw new Skip("there is one core");
        }
        int count = 0;
        for (long start = Micros.now(); Micros.now() - start < 1_500_000; ) {
            Race[] races = Stream.generate(Race::new).limit(20_000).toArray(Race[]::new);
            AtomicLong arrivals = new AtomicLong();
            Thread other = new Thread(() -> {
                for (int i = 0; i < races.length; i++) {
                    meet(arrivals, i);
                    races[i].message = 1;
                    races[i].x = 1;
                    races[i].seenY = races[i].y;
                }
            });
            other.start();
            for (int i = 0; i < races.length; i++) {
                meet(arrivals, i);
                races[i].y = 1;
                races[i].seenX = races[i].x;
                races[i].wasStale = races[i].seenX > races[i].message;
            }
            other.join();
            for (Race race : races) {
                expect(race.seenX + race.seenY > 0, "a load has overtaken a volatile store");
                expect(!race.wasStale, "a volatile store has overtaken a plain one");
            }
            count += races.length;
        }
        return "nothing forbidden in " + count + " races";
    }

    /** Keeps two threads abreast, so that they really race. */
    private static void meet(AtomicLong arrivals, int race) {
        if (race % 200 == 0) {
            arrivals.incrementAndGet();
            while (arrivals.get() < 2 * (race / 200 + 1)) {
                Thread.onSpinWait();
            }
        }
    }

    private static String led() {
        Pin led = Gpio.open().output(Gpio.ACTIVITY_LED);
        for (int step = 0; step < 6; step++) {
            led.set(step % 2 == 0);
            Micros.delay(150_000);
            expect(led.isHigh() == (step % 2 == 0), "the pin does not follow");
        }
        return "it flashed three times";
    }

    private static String timer() throws InterruptedException {
        long start = Micros.now();
        Thread.sleep(100);
        long slept = Micros.now() - start;
        expect(slept >= 100_000, "a sleep ended early");
        return "100 ms took " + slept + " us";
    }

    /** Atomics and locks need the caches of all cores to agree. */
    private static String cores() throws InterruptedException {
        AtomicLong atomic = new AtomicLong();
        Thread[] threads = new Thread[Board.cores()];
        for (int i = 0; i < threads.length; i++) {
            threads[i] = new Thread(() -> {
                for (int n = 0; n < 200_000; n++) {
                    atomic.incrementAndGet();
                    synchronized (SelfTest.class) {
                        guarded++;
                    }
                }
            });
            threads[i].start();
        }
        for (Thread thread : threads) {
            thread.join();
        }
        expect(atomic.get() == 200_000L * threads.length && guarded == atomic.get(), "an update was lost");
        return threads.length + " agree";
    }

    /** Fills half of the heap, has it collected, and reads it back. */
    private static String memory() {
        List<long[]> blocks = new ArrayList<>();
        for (int i = 0; i < Runtime.getRuntime().maxMemory() / 2 >> 20; i++) {
            blocks.add(new long[1 << 17]);
            Arrays.fill(blocks.get(i), 0x0123_4567_89ab_cdefL * (i + 1));
        }
        System.gc();
        for (int i = 0; i < blocks.size(); i++) {
            for (long value : blocks.get(i)) {
                expect(value == 0x0123_4567_89ab_cdefL * (i + 1), "a word has changed");
            }
        }
        return blocks.size() + " MiB";
    }

    /** Runs for long enough that the JIT writes code, which the other cores must then fetch afresh. */
    private static String newCode() {
        for (long start = Micros.now(); Micros.now() - start < 1_500_000; ) {
            long sum = LongStream.range(0, 100_000).parallel().map(n -> 3 * n).sum();
            expect(sum == 14_999_850_000L, "a sum is wrong");
        }
        return "every sum is right";
    }

    private static String entropy() throws IOException {
        try (InputStream random = new FileInputStream("/dev/random")) {
            expect(!Arrays.equals(random.readNBytes(16), random.readNBytes(16)), "two samples are the same");
            return "two samples differ";
        }
    }

    private static String screen() {
        try (Screen screen = Screen.open()) {
            int[] colours = {0xff0000, 0x00ff00, 0x0000ff};
            for (int i = 0; i < colours.length; i++) {
                screen.fill(i * screen.width() / 3, 0, screen.width() / 3, screen.height(), colours[i]);
            }
            expect(screen.get(0, 0) == colours[0], "a pixel does not hold its colour");
            Micros.delay(2_000_000);
            return screen.width() + " by " + screen.height() + ", red then green then blue from the left";
        }
    }
}
