package burin.board;

/**
 * Adds what QEMU's model of the pins leaves out: the pulls, the edge detectors, and something at the other end of the
 * wire, which is the monitor's command {@code pin}.
 */
final class EmulatedGpio implements Registers, Interrupt {
    /** How long each of the monitor's changes lasts at least, in microseconds. That is a quick press of a button. */
    private static final long HOLD = 50_000;
    private static final long POLL_MILLIS = 5;
    /** The bits of a change, above its pin. */
    private static final int IS_DRIVEN = 64;
    private static final int IS_HIGH = 128;

    private final Registers model;
    // Each has a bit for each of the first 32 pins.
    private int driven;
    private int drivenHigh;
    private int inputs;
    private int pulledUp;
    private int levels;
    private int detectsRising;
    private int detectsFalling;
    private int events;
    private long heldUntil;

    EmulatedGpio(Registers model) {
        this.model = model;
        readSettings();
    }

    private void readSettings() {
        inputs = pulledUp = 0;
        for (int pin = 0; pin < Integer.SIZE; pin++) {
            int function = model.read(Gpio.FUNCTIONS + pin / 10 * 4) >> pin % 10 * 3 & 0b111;
            int pull = model.read(Gpio.PULLS + pin / 16 * 4) >> pin % 16 * 2 & 0b11;
            inputs |= function == Gpio.Function.INPUT.ordinal() ? 1 << pin : 0;
            pulledUp |= pull == Gpio.Pull.UP.ordinal() ? 1 << pin : 0;
        }
    }

    /** Takes the monitor's next change, if that is due, and notes every edge since the last call. */
    private void update() {
        int change = Micros.now() >= heldUntil ? Machine.nextPinChange() : -1;
        if (change >= 0) {
            int bit = 1 << change % Integer.SIZE;
            driven = (change & IS_DRIVEN) != 0 ? driven | bit : driven & ~bit;
            drivenHigh = (change & IS_HIGH) != 0 ? drivenHigh | bit : drivenHigh & ~bit;
            heldUntil = Micros.now() + HOLD;
        }
        int before = levels;
        levels = model.read(Pin.LEVELS) & ~inputs | (drivenHigh | pulledUp & ~driven) & inputs;
        events |= levels & ~before & detectsRising | before & ~levels & detectsFalling;
    }

    @Override
    public synchronized int read(int offset) {
        update();
        return switch (offset) {
            case Pin.LEVELS -> levels;
            case Edges.EVENTS -> events;
            case Edges.DETECT_RISING -> detectsRising;
            case Edges.DETECT_FALLING -> detectsFalling;
            default -> model.read(offset);
        };
    }

    @Override
    public synchronized void write(int offset, int value) {
        switch (offset) {
            case Edges.EVENTS -> events &= ~value;
            case Edges.DETECT_RISING -> detectsRising = value;
            case Edges.DETECT_FALLING -> detectsFalling = value;
            default -> model.write(offset, value);
        }
        if (offset < Pin.SET || offset >= Gpio.PULLS) {
            readSettings();
        }
        update();
    }

    @Override
    public synchronized boolean await(long micros) throws InterruptedException {
        long start = Micros.now();
        for (update(); events == 0 && Micros.now() - start < micros; update()) {
            wait(POLL_MILLIS);
        }
        return events != 0;
    }
}
