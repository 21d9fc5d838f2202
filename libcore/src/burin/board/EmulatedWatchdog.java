package burin.board;

/** Stands in for QEMU's model of the watchdog, which has no countdown and resets the board as soon as it is started. */
final class EmulatedWatchdog implements Registers {
    private int control;
    /** By {@link Micros#now}. */
    private long deadline;

    EmulatedWatchdog() {
        Urgent.start("Watchdog", this::watch);
    }

    @Override
    public synchronized int read(int offset) {
        return control;
    }

    @Override
    public synchronized void write(int offset, int value) {
        if (offset == Watchdog.CONTROL) {
            control = value;
        } else {
            deadline = Micros.now() + (value & ~Watchdog.PASSWORD) * 1_000_000L / Watchdog.TICKS_IN_A_SECOND;
        }
        notifyAll();
    }

    private synchronized void watch() {
        while (true) {
            boolean isRunning = (control & Watchdog.ACTION) == Watchdog.FULL_RESET;
            long left = deadline - Micros.now();
            if (isRunning && left <= 0) {
                Machine.letWatchdogBite();
            }
            try {
                wait(isRunning ? left / 1000 + 1 : 0);
            } catch (InterruptedException ignored) {
                // Nothing but its own registers stops a real one.
            }
        }
    }
}
