package burin.board;

import java.util.Objects;

/**
 * A Raspberry Pi 4's general-purpose pins, by their GPIO numbers. Those from 0 to 27 are on the header, and take 3.3 V.
 *
 * <pre>{@code
 * Gpio gpio = Gpio.open();
 * Pin led = gpio.output(17);
 * gpio.input(27, Gpio.Pull.UP).onEdge(Pin.Edge.BOTH, (isHigh, micros) -> led.set(!isHigh));
 * }</pre>
 */
public final class Gpio {
    /** The number of the board's green LED, which needs no wiring. */
    public static final int ACTIVITY_LED = 42;

    static final String COMPATIBLE = "brcm,bcm2711-gpio";

    private static final int PINS = 58;
    /** The device tree gives the length that earlier chips had, which ends before the pulls. */
    private static final int SIZE = 0xf4;
    static final int FUNCTIONS = 0x00;
    static final int PULLS = 0xe4;

    private static Gpio shared;

    final Registers registers;
    final Edges edges;

    /** What holds an input's level when nothing drives it. The order is that of the hardware's codes. */
    public enum Pull {
        /** Nothing: it floats. */
        NONE,
        /** A resistor to 3.3 V. */
        UP,
        /** A resistor to ground. */
        DOWN
    }

    /**
     * What a pin is connected to, in the order of the hardware's codes. The datasheet says what each alternative is for
     * each pin.
     */
    public enum Function {
        /** Its level can be read. */
        INPUT,
        /** Its level can be set. */
        OUTPUT,
        /** Alternative 5. */
        ALT5,
        /** Alternative 4. */
        ALT4,
        /** Alternative 0. */
        ALT0,
        /** Alternative 1. */
        ALT1,
        /** Alternative 2. */
        ALT2,
        /** Alternative 3. */
        ALT3
    }

    /**
     * Drives a controller. Programs want {@link #open}; this is for tests.
     *
     * @param registers its registers
     * @param interrupt the interrupt for its pins 0 to 27
     */
    public Gpio(Registers registers, Interrupt interrupt) {
        this.registers = Objects.requireNonNull(registers);
        edges = new Edges(registers, Objects.requireNonNull(interrupt));
    }

    /**
     * {@return the board's one controller}
     *
     * @throws MissingDeviceException if the board is no Raspberry Pi 4
     */
    public static synchronized Gpio open() {
        if (shared == null) {
            Device device = Device.ofPi(COMPATIBLE, 0x20_0000, "GPIO pins");
            Registers registers = Mmio.map(device.address(), SIZE);
            EmulatedGpio emulated = Machine.isEmulated() ? new EmulatedGpio(registers) : null;
            shared = emulated != null ? new Gpio(emulated, emulated) : new Gpio(registers, device.interrupt());
        }
        return shared;
    }

    /**
     * Makes a pin an output, at the low level.
     *
     * @param number its GPIO number
     * @return the pin
     */
    public Pin output(int number) {
        return output(number, false);
    }

    /**
     * Makes a pin an output. It never shows the other level first.
     *
     * @param number its GPIO number
     * @param isHigh its level
     * @return the pin
     */
    public Pin output(int number, boolean isHigh) {
        Pin pin = new Pin(this, checked(number));
        pin.set(isHigh);
        select(number, Function.OUTPUT);
        return pin;
    }

    /**
     * Makes a pin an input.
     *
     * @param number its GPIO number
     * @param pull what holds its level
     * @return the pin
     */
    public synchronized Pin input(int number, Pull pull) {
        int shift = 2 * (checked(number) % 16);
        registers.update(PULLS + number / 16 * 4, 0b11 << shift, pull.ordinal() << shift);
        select(number, Function.INPUT);
        return new Pin(this, number);
    }

    /**
     * Connects a pin. The serial console has 14 and 15, and stops working if they are taken.
     *
     * @param number its GPIO number
     * @param function what to connect it to
     */
    public synchronized void select(int number, Function function) {
        int shift = 3 * (checked(number) % 10);
        registers.update(FUNCTIONS + number / 10 * 4, 0b111 << shift, function.ordinal() << shift);
    }

    private static int checked(int number) {
        if (number < 0 || number >= PINS) {
            throw new IllegalArgumentException("there is no GPIO " + number + ": the numbers are 0 to " + (PINS - 1));
        }
        return number;
    }
}
