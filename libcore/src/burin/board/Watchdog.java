package burin.board;

import java.util.Objects;

/** A Raspberry Pi's watchdog: once it is started, it resets the board unless it is fed in time. */
public final class Watchdog {
    /** The longest timeout, in milliseconds. */
    public static final int MAX_MILLIS = 15_999;

    static final int CONTROL = 0x1c;
    private static final int COUNTDOWN = 0x24;
    /** A write without this is ignored. */
    static final int PASSWORD = 0x5a00_0000;
    static final int ACTION = 0b11 << 4;
    static final int FULL_RESET = 0b10 << 4;
    private static final int STOPPED = 0x102;
    static final int TICKS_IN_A_SECOND = 1 << 16;

    private static Watchdog shared;

    private final Registers registers;
    /** Zero while it is stopped. */
    private int ticks;

    /**
     * Drives a power manager. Programs want {@link #open}; this is for tests.
     *
     * @param registers its registers
     */
    public Watchdog(Registers registers) {
        this.registers = Objects.requireNonNull(registers);
    }

    /**
     * {@return the board's watchdog}
     *
     * @throws MissingDeviceException if the board is no Raspberry Pi 4
     */
    public static synchronized Watchdog open() {
        if (shared == null) {
            Device device = Device.ofPi("brcm,bcm2835-pm-wdt", 0x10_0000, "watchdog");
            shared = new Watchdog(Machine.isEmulated() ? new EmulatedWatchdog() : device.registers());
        }
        return shared;
    }

    /**
     * Starts it. On QEMU's Pi a thread does the counting, so there it cannot end a hang of burin itself.
     *
     * @param millis how long it may go unfed, from 1 to {@link #MAX_MILLIS}
     */
    public synchronized void start(int millis) {
        if (millis < 1 || millis > MAX_MILLIS) {
            throw new IllegalArgumentException("the timeout must be from 1 to " + MAX_MILLIS + " ms, not " + millis);
        }
        ticks = millis * TICKS_IN_A_SECOND / 1000;
        feed();
        registers.write(CONTROL, PASSWORD | registers.read(CONTROL) & 0xff_ffff & ~ACTION | FULL_RESET);
    }

    /**
     * Starts the countdown again.
     *
     * @throws IllegalStateException if it has not been started
     */
    public synchronized void feed() {
        if (ticks == 0) {
            throw new IllegalStateException("the watchdog is not running");
        }
        registers.write(COUNTDOWN, PASSWORD | ticks);
    }

    /** Stops it. */
    public synchronized void stop() {
        ticks = 0;
        registers.write(CONTROL, PASSWORD | STOPPED);
    }
}
