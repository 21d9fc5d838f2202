import burin.board.Registers;
import burin.board.Watchdog;

/** The power manager's watchdog, with the countdown that QEMU leaves out. */
public class FakeWatchdog implements Registers {
    int control = 0x102;
    int ticks;

    /** Returns whether the board has been reset. */
    boolean pass(int millis) {
        ticks = Math.max(0, ticks - (int) (millis * 65536L / 1000));
        return ticks == 0 && (control & 0x30) == 0x20;
    }

    @Override
    public int read(int offset) {
        return offset == 0x1c ? control : ticks;
    }

    @Override
    public void write(int offset, int value) {
        Check.equal(value >>> 24, 0x5a);
        if (offset == 0x1c) {
            control = value & 0xff_ffff;
        } else {
            Check.equal(offset, 0x24);
            ticks = value & 0xf_ffff;
        }
        Check.that(!pass(0), "it was armed with no time on it");
    }

    public static void main(String[] args) {
        FakeWatchdog fake = new FakeWatchdog();
        Watchdog watchdog = new Watchdog(fake);
        Check.fails(IllegalStateException.class, "not running", watchdog::feed);
        watchdog.start(Watchdog.MAX_MILLIS);
        Check.that(!fake.pass(15_990), "it bit early");
        watchdog.feed();
        Check.that(!fake.pass(15_990) && fake.pass(10), "it did not bite on time");
        watchdog.start(1);
        watchdog.stop();
        Check.that(!fake.pass(100_000), "it bit when stopped");
        Check.fails(IllegalArgumentException.class, "16000", () -> watchdog.start(16_000));
        System.out.println("passed");
    }
}
