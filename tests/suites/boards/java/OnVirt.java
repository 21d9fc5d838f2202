import burin.board.Board;
import burin.board.Device;
import burin.board.Gpio;
import burin.board.I2c;
import burin.board.Interrupt;
import burin.board.Micros;
import burin.board.MissingDeviceException;
import burin.board.Mmio;
import burin.board.Screen;
import burin.board.Spi;
import burin.board.Subscription;
import burin.board.Watchdog;
import java.util.concurrent.Semaphore;

public class OnVirt {
    public static void main(String[] args) throws Exception {
        Check.that(!Board.isRaspberryPi() && Board.memoryBytes() == 256 << 20, Board.model());
        Check.fails(MissingDeviceException.class, "has no GPIO pins", Gpio::open);
        Check.fails(MissingDeviceException.class, "has no I2C bus", I2c::open);
        Check.fails(MissingDeviceException.class, "has no SPI bus", Spi::open);
        Check.fails(MissingDeviceException.class, "has no screen", Screen::open);
        Check.fails(MissingDeviceException.class, "has no watchdog", Watchdog::open);
        Check.fails(MissingDeviceException.class, "has no firmware", Board::temperature);
        Check.fails(MissingDeviceException.class, "acme,widget", () -> Device.find("acme,widget"));
        alarm(Device.find("arm,pl031"));
        limits(Device.find("arm,pl031").registers());
        timers();
        System.out.println("passed");
    }

    /** The real-time clock raises its interrupt when its count matches, and until it is told to stop. */
    static void alarm(Device clock) throws Exception {
        Mmio registers = clock.registers();
        Interrupt interrupt = clock.interrupt();
        Check.that(Math.abs(registers.read(0) - System.currentTimeMillis() / 1000) < 30, "that is not the clock");
        Check.that(!interrupt.await(1000), "an interrupt came from nowhere");
        registers.write(0x10, 1);
        registers.write(0x04, registers.read(0) + 2);
        Check.that(interrupt.await(60_000_000) && interrupt.await(60_000_000), "the interrupt did not come, or not stay");
        registers.write(0x1c, 1);
        Check.that(!interrupt.await(1000), "the interrupt did not end");
        Thread.currentThread().interrupt();
        Check.fails(InterruptedException.class, "", () -> interrupt.await(Long.MAX_VALUE));
    }

    static void limits(Mmio registers) {
        for (int offset : new int[] {-4, registers.size(), Integer.MAX_VALUE - 3}) {
            Check.fails(IndexOutOfBoundsException.class, "", () -> registers.read(offset));
            Check.fails(IndexOutOfBoundsException.class, "", () -> registers.write(offset, 0));
        }
        Check.fails(IllegalArgumentException.class, "multiple of four", () -> registers.read(2));
        Check.fails(IllegalArgumentException.class, "that is RAM", () -> Mmio.map(0x3fff_fffcL, 8));
        Check.fails(IllegalArgumentException.class, "no such address", () -> Mmio.map(-4, 4));
        Check.fails(IllegalArgumentException.class, "512 MiB", () -> Mmio.map(0, 0x3000_0000));
        Check.fails(IllegalArgumentException.class, "no registers", () -> Mmio.map(0x900_0000, 0));
        // The timer's, the console's, and one past the last.
        for (int number : new int[] {27, 33, 1020, -1}) {
            Check.fails(IllegalArgumentException.class, "cannot have", () -> Interrupt.of(number).await(1));
        }
    }

    static void timers() throws Exception {
        for (long micros : new long[] {0, 30, 2000}) {
            long start = System.nanoTime();
            Thread.currentThread().interrupt();
            Micros.delay(micros);
            Check.that(Thread.interrupted() && System.nanoTime() - start >= 1000 * micros, "a delay was short");
        }
        Semaphore runs = new Semaphore(0);
        long start = Micros.now();
        try (Subscription timer = Micros.every(2000, runs::release)) {
            runs.acquire(5);
            Check.that(Micros.now() - start >= 10_000, "the timer was early");
        }
        runs.drainPermits();
        Thread.sleep(50);
        Check.that(runs.availablePermits() <= 1, "the timer did not stop");
    }
}
