package burin.board;

import java.util.Objects;

/** One pin, which {@link Gpio} has set up. */
public final class Pin implements AutoCloseable {
    static final int SET = 0x1c;
    private static final int CLEAR = 0x28;
    static final int LEVELS = 0x34;

    private final Gpio gpio;
    private final int number;
    private volatile boolean isClosed;

    /** Which changes of level count. */
    public enum Edge {
        /** From low to high. */
        RISING,
        /** From high to low. */
        FALLING,
        /** Either. */
        BOTH
    }

    /** Hears of edges. */
    @FunctionalInterface
    public interface Listener {
        /**
         * Called after one edge, or several in quick succession, as from a switch that bounces.
         *
         * @param isHigh the level when the edge was noticed
         * @param micros the time then, by {@link Micros#now}
         */
        void onEdge(boolean isHigh, long micros);
    }

    Pin(Gpio gpio, int number) {
        this.gpio = gpio;
        this.number = number;
    }

    /** {@return its GPIO number} */
    public int number() {
        return number;
    }

    /** {@return whether its level is high} */
    public boolean isHigh() {
        checkOpen();
        return (gpio.registers.read(LEVELS + number / 32 * 4) & 1 << number % 32) != 0;
    }

    /**
     * Sets the level that it has while it is an output.
     *
     * @param isHigh whether that is 3.3 V
     */
    public void set(boolean isHigh) {
        checkOpen();
        gpio.registers.write((isHigh ? SET : CLEAR) + number / 32 * 4, 1 << number % 32);
    }

    /**
     * Calls a listener after each edge. One daemon thread of the highest priority, which the pins' interrupt wakes,
     * calls all listeners in turn. What one throws goes to that thread's handler of uncaught exceptions, and the calls
     * go on.
     *
     * @param edge which edges
     * @param listener what to call
     * @return what stops the calls
     * @throws IllegalArgumentException if the pin is not on the header
     * @throws IllegalStateException if it has a listener already
     */
    public Subscription onEdge(Edge edge, Listener listener) {
        checkOpen();
        return gpio.edges.listen(number, Objects.requireNonNull(edge), 0, Objects.requireNonNull(listener));
    }

    /**
     * Calls a listener when the pin has settled at the other level. A switch bounces for some milliseconds, and this
     * makes one call of that. Otherwise it is like {@link #onEdge}, and the listener gets the time of the last edge.
     *
     * @param settleMicros how long the level must stay the same. 20,000 suits most buttons.
     * @param listener what to call
     * @return what stops the calls
     */
    public Subscription onChange(long settleMicros, Listener listener) {
        checkOpen();
        if (settleMicros <= 0) {
            throw new IllegalArgumentException("the time to settle must be above zero, and is " + settleMicros);
        }
        return gpio.edges.listen(number, Edge.BOTH, settleMicros, Objects.requireNonNull(listener));
    }

    /** Stops the pin's listener, and makes it an input with no pull. This object is of no more use afterwards. */
    @Override
    public synchronized void close() {
        if (!isClosed) {
            isClosed = true;
            gpio.edges.forget(number);
            gpio.input(number, Gpio.Pull.NONE);
        }
    }

    private void checkOpen() {
        if (isClosed) {
            throw new IllegalStateException("GPIO " + number + " is closed");
        }
    }
}
