package burin.board;

import java.util.Objects;

/**
 * Pulse-width modulation in hardware, for a servo or for dimming. It keeps time whatever the program does.
 *
 * <p>There are two channels. One has GPIO 12 or 18, and the other 13 or 19.
 *
 * <pre>{@code
 * Pwm.Channel servo = Pwm.open().channel(18, 50);
 * servo.setPulse(1500);
 * }</pre>
 */
public final class Pwm {
    private static final int CONTROL = 0x00;
    /** Those of the first channel. Each counts ticks of the clock. */
    private static final int PERIOD = 0x10;
    private static final int WIDTH = 0x14;
    private static final int NEXT_CHANNEL = 0x10;
    /** Running, and with one pulse in each period. The controller would otherwise spread the high ticks evenly. */
    private static final int RUNS = 1 | 1 << 7;

    /** The clock manager's registers for this clock, and their bits. */
    private static final int CLOCK_CONTROL = 0xa0;
    private static final int CLOCK_DIVIDER = 0xa4;
    private static final int PASSWORD = 0x5a00_0000;
    private static final int FROM_CRYSTAL = 1;
    private static final int CLOCK_ON = 1 << 4;
    private static final int CLOCK_BUSY = 1 << 7;
    private static final int DIVIDER = 2;
    private static final int TICKS_IN_A_SECOND = 54_000_000 / DIVIDER;
    /** How many microseconds the clock may take to stop. */
    private static final int PATIENCE = 100_000;

    private static Pwm shared;

    private final Registers registers;
    private final Gpio gpio;
    private final Channel[] channels = new Channel[2];

    /**
     * Drives a controller. Programs want {@link #open}; this is for tests.
     *
     * @param registers its registers
     * @param clocks those of the clock manager
     * @param gpio the pins
     */
    public Pwm(Registers registers, Registers clocks, Gpio gpio) {
        this.registers = registers;
        this.gpio = Objects.requireNonNull(gpio);
        registers.write(CONTROL, 0);
        // A clock that is changed while it runs may lock up. So may one whose source changes as it is switched.
        clocks.write(CLOCK_CONTROL, PASSWORD | clocks.read(CLOCK_CONTROL) & 0xffff & ~CLOCK_ON);
        for (int waited = 0; (clocks.read(CLOCK_CONTROL) & CLOCK_BUSY) != 0; waited++) {
            if (waited == PATIENCE) {
                throw new IllegalStateException("the clock for PWM does not stop");
            }
            Micros.delay(1);
        }
        clocks.write(CLOCK_DIVIDER, PASSWORD | DIVIDER << 12);
        clocks.write(CLOCK_CONTROL, PASSWORD | FROM_CRYSTAL);
        clocks.write(CLOCK_CONTROL, PASSWORD | FROM_CRYSTAL | CLOCK_ON);
    }

    /**
     * {@return the board's controller}
     *
     * @throws MissingDeviceException if the board is no Raspberry Pi 4, or is QEMU's
     */
    public static synchronized Pwm open() {
        if (shared == null) {
            Device device = Device.ofRealPi("brcm,bcm2835-pwm", 0x20_c000, "PWM");
            Device clocks = Device.ofPi("brcm,bcm2711-cprman", 0x10_1000, "clock manager");
            shared = new Pwm(device.registers(), clocks.registers(), Gpio.open());
        }
        return shared;
    }

    /**
     * Starts a channel, which stays low until it is given a pulse.
     *
     * @param pin GPIO 12, 13, 18 or 19
     * @param hertz how many periods a second has, from 1 to 13,500,000. A period is a whole number of 37 ns.
     * @return the channel
     * @throws IllegalStateException if the pin's channel is in use
     */
    public synchronized Channel channel(int pin, double hertz) {
        if (pin != 12 && pin != 13 && pin != 18 && pin != 19) {
            throw new IllegalArgumentException("only GPIO 12, 13, 18 and 19 have PWM, not " + pin);
        } else if (!(hertz >= 1 && hertz <= TICKS_IN_A_SECOND / 2)) {
            throw new IllegalArgumentException("PWM runs at 1 to " + TICKS_IN_A_SECOND / 2 + " Hz, not " + hertz);
        } else if (channels[pin % 2] != null) {
            throw new IllegalStateException("GPIO " + channels[pin % 2].pin + " has that channel already");
        }
        Channel channel = channels[pin % 2] = new Channel(pin, (int) Math.round(TICKS_IN_A_SECOND / hertz));
        registers.write(PERIOD + pin % 2 * NEXT_CHANNEL, channel.period);
        channel.setDuty(0);
        registers.update(CONTROL, 0xff << pin % 2 * 8, RUNS << pin % 2 * 8);
        gpio.select(pin, pin < 18 ? Gpio.Function.ALT0 : Gpio.Function.ALT5);
        return channel;
    }

    /** One pin's pulses. */
    public final class Channel implements AutoCloseable {
        private final int pin;
        private final int period;

        private Channel(int pin, int period) {
            this.pin = pin;
            this.period = period;
        }

        /**
         * Sets how much of each period is high.
         *
         * @param share from 0 to 1
         */
        public void setDuty(double share) {
            if (!(share >= 0 && share <= 1)) {
                throw new IllegalArgumentException("a pulse takes from 0 to 1 of its period, not " + share);
            }
            synchronized (Pwm.this) {
                if (channels[pin % 2] != this) {
                    throw new IllegalStateException("the channel is closed");
                }
                registers.write(WIDTH + pin % 2 * NEXT_CHANNEL, (int) Math.round(share * period));
            }
        }

        /**
         * Sets how long each pulse is.
         *
         * @param micros at most the period. A servo takes about 1,000 to 2,000.
         */
        public void setPulse(double micros) {
            setDuty(micros * (TICKS_IN_A_SECOND / 1_000_000) / period);
        }

        /** Stops the pulses, and makes the pin an input. */
        @Override
        public void close() {
            synchronized (Pwm.this) {
                if (channels[pin % 2] == this) {
                    channels[pin % 2] = null;
                    gpio.select(pin, Gpio.Function.INPUT);
                    registers.update(CONTROL, 0xff << pin % 2 * 8, 0);
                }
            }
        }
    }
}
