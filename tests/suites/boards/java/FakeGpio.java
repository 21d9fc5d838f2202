import burin.board.Gpio;
import burin.board.Interrupt;
import burin.board.Pin;
import burin.board.Registers;
import burin.board.Subscription;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;

/** The BCM2711's GPIO controller, with the edge detectors that QEMU leaves out. */
public class FakeGpio implements Registers, Interrupt {
    final int[] plain = new int[0xf4 / 4];
    long latches;
    int inputs;
    int events;

    int function(int pin) {
        return plain[pin / 10] >> pin % 10 * 3 & 7;
    }

    @Override
    public synchronized int read(int offset) {
        return switch (offset) {
            case 0x1c, 0x20, 0x28, 0x2c -> throw new AssertionError("that register cannot be read");
            case 0x34 -> inputs | (int) latches;
            case 0x38 -> (int) (latches >> 32);
            case 0x40 -> events;
            default -> plain[offset / 4];
        };
    }

    @Override
    public synchronized void write(int offset, int value) {
        long bits = Integer.toUnsignedLong(value);
        switch (offset) {
            case 0x1c, 0x20 -> latches |= bits << 8 * (offset - 0x1c);
            case 0x28, 0x2c -> latches &= ~(bits << 8 * (offset - 0x28));
            case 0x40 -> events &= ~value;
            default -> plain[offset / 4] = value;
        }
        Check.that(function(42) != 1 || latches >> 42 != 0, "the pin was low for a moment");
    }

    synchronized void drive(int pins, boolean isHigh) {
        int changed = pins & (isHigh ? ~inputs : inputs);
        inputs ^= changed;
        events |= changed & plain[(isHigh ? 0x4c : 0x58) / 4];
        notifyAll();
    }

    @Override
    public synchronized boolean await(long micros) throws InterruptedException {
        if (events == 0) {
            wait(micros / 1000 + 1);
        }
        return events != 0;
    }

    public static void main(String[] args) throws Exception {
        FakeGpio fake = new FakeGpio();
        Gpio gpio = new Gpio(fake, fake);
        Check.that(gpio.output(42, true).isHigh() && !gpio.output(4).isHigh(), "the levels are wrong");
        Pin up = gpio.input(17, Gpio.Pull.UP);
        Pin down = gpio.input(27, Gpio.Pull.DOWN);
        Check.equal(fake.plain[0xe8 / 4], 1 << 2 | 2 << 22);
        int[] codes = new int[6];
        for (int i = 0; i < codes.length; i++) {
            gpio.select(50 + i, Gpio.Function.valueOf("ALT" + i));
            codes[i] = fake.function(50 + i);
        }
        Check.equal(codes, new int[] {4, 5, 6, 7, 3, 2});
        Check.equal(new int[] {fake.function(42), fake.function(4), fake.function(17)}, new int[] {1, 1, 0});

        BlockingQueue<String> heard = new LinkedBlockingQueue<>();
        Thread.setDefaultUncaughtExceptionHandler((thread, thrown) -> {
            heard.add(thread.getName() + " " + thrown.getMessage());
            if (thread.getName().equals("main")) {
                thrown.printStackTrace();
            }
        });
        Subscription both = up.onEdge(Pin.Edge.BOTH, (isHigh, micros) -> heard.add("17 " + isHigh));
        down.onEdge(Pin.Edge.FALLING, (isHigh, micros) -> {
            Thread.currentThread().interrupt();
            throw new IllegalStateException("27 " + isHigh);
        });
        fake.drive(1 << 17 | 1 << 27, true);
        Check.equal(heard.take(), "17 true");
        fake.drive(1 << 17 | 1 << 27, false);
        Check.equal(heard.take() + ", " + heard.take(), "17 false, GPIO 27 false");
        Check.fails(IllegalStateException.class, "already", () -> up.onEdge(Pin.Edge.BOTH, (isHigh, micros) -> {}));
        both.close();
        fake.drive(1 << 17, true);
        up.onEdge(Pin.Edge.RISING, (isHigh, micros) -> heard.add("again " + isHigh));
        // Closing the old one again does not close the new one.
        both.close();
        fake.drive(1 << 17, false);
        fake.drive(1 << 17, true);
        Check.equal(heard.take(), "again true");

        up.close();
        Check.equal(new int[] {fake.plain[0xe8 / 4], fake.plain[0x4c / 4]}, new int[] {2 << 22, 0});
        Check.fails(IllegalStateException.class, "GPIO 17 is closed", up::isHigh);
        gpio.input(17, Gpio.Pull.UP).onChange(300_000, (isHigh, micros) -> heard.add("settled " + isHigh));
        // A glitch, which ends where it began, and then a press and a release that both bounce.
        for (int edges : new int[] {2, 7, 5}) {
            long start = System.nanoTime();
            synchronized (fake) {
                for (int i = 0; i < edges; i++) {
                    fake.drive(1 << 17, (fake.inputs & 1 << 17) == 0);
                }
            }
            String news = heard.poll(edges == 2 ? 1 : 100, java.util.concurrent.TimeUnit.SECONDS);
            Check.equal(news, edges == 2 ? null : "settled " + (edges == 5));
            Check.that(System.nanoTime() - start >= 300_000_000, "it did not wait");
        }

        Check.fails(IllegalArgumentException.class, "no GPIO 58", () -> gpio.output(58));
        Check.fails(IllegalArgumentException.class, "0 to 27", () -> gpio.output(30).onEdge(Pin.Edge.BOTH, (a, b) -> {}));
        System.out.println("passed");
    }
}
