import burin.board.Board;
import burin.board.Device;
import burin.board.Gpio;
import burin.board.Micros;
import burin.board.MissingDeviceException;
import burin.board.Pin;
import burin.board.Screen;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.net.Inet4Address;
import java.net.NetworkInterface;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.LongStream;

/**
 * The first image to try on a Raspberry Pi 4. It needs no wiring but the serial cable. Each check names itself before
 * it starts, so the last line shows where a board has stopped.
 */
public class SelfTest {
    private static int failures;
    private static long guarded;

    public static void main(String[] args) {
        check("board", () -> Board.model() + ", " + (Board.memoryBytes() >> 20) + " MiB");
        check("LED", SelfTest::led);
        check("firmware", () -> Board.cpuHertz() / 1_000_000 + " MHz, " + Board.temperature() + " C");
        check("timer", SelfTest::timer);
        check("cores", SelfTest::cores);
        check("memory", SelfTest::memory);
        check("new code", SelfTest::newCode);
        check("entropy", SelfTest::entropy);
        check("screen", SelfTest::screen);
        check("Ethernet", SelfTest::ethernet);
        System.out.println(failures == 0 ? "No check failed" : failures + " failed");
        System.exit(failures);
    }

    private static void check(String name, Callable<String> test) {
        System.out.print(name + ": ");
        try {
            System.out.println("ok, " + test.call());
        } catch (MissingDeviceException missing) {
            System.out.println("skipped, " + missing.getMessage());
        } catch (Exception failure) {
            System.out.println("FAILED, " + failure);
            failures++;
        }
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
            throw new IllegalStateException(Device.find("brcm,bcm2711-genet-v5") + " does not answer");
        }
        String address = HexFormat.ofDelimiter(":").formatHex(card.getHardwareAddress());
        return address + card.inetAddresses().filter(Inet4Address.class::isInstance).findAny()
                .map(leased -> " has " + leased.getHostAddress())
                .orElse(" got no answer from DHCP: is a cable plugged in?");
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
