package burin.board;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;

/**
 * A 1-Wire bus on one pin, as the DS18B20 thermometer has it. The wire needs 4.7 kΩ to 3.3 V, and each chip its own
 * power.
 *
 * <p>A chip is known by its 64-bit <em>code</em>, whose lowest byte says what kind it is. Each bit on the wire is a
 * pulse of exact length, which the kernel makes with interrupts held back. So a collection cannot spoil a transfer.
 *
 * <pre>{@code
 * OneWire bus = OneWire.open(4);
 * byte[] memory = bus.transfer(bus.search().get(0), new byte[] {(byte) 0xbe}, 9);
 * }</pre>
 */
public final class OneWire {
    /** In place of a code, this addresses every chip at once. */
    public static final long ALL = 0;

    private static final int SEARCH = 0xf0;
    private static final int MATCH = 0x55;
    private static final int SKIP = 0xcc;
    /** Noise on the wire could otherwise invent chips for ever. */
    private static final int MOST_CHIPS = 1000;

    /** The wire. */
    @FunctionalInterface
    public interface Line {
        /**
         * Pulls it low, lets go, and looks.
         *
         * @param low for how many microseconds it is pulled, or zero only to look
         * @param rest how many more pass before the look
         * @return whether it is high then
         */
        boolean pulse(int low, int rest);
    }

    private final Line line;

    /**
     * Drives a bus. Programs want {@link #open}; this is for tests.
     *
     * @param line its wire
     */
    public OneWire(Line line) {
        this.line = Objects.requireNonNull(line);
    }

    /**
     * Makes a pin a bus. Threads that use one bus must share the object.
     *
     * @param pin its GPIO number, from 0 to 27
     * @return the bus
     * @throws MissingDeviceException if the board is no Raspberry Pi 4
     */
    public static OneWire open(int pin) {
        if (pin >= Edges.PINS) {
            throw new IllegalArgumentException("only GPIO 0 to " + (Edges.PINS - 1) + " can be a bus, not " + pin);
        }
        Gpio gpio = Gpio.open();
        Pin wire = gpio.input(pin, Gpio.Pull.UP);
        boolean isEmulated = Machine.isEmulated();
        return new OneWire((low, rest) -> {
            // Ten pins share the register that the kernel changes.
            synchronized (gpio) {
                // QEMU's own model of a pin has no pull, and nothing there answers a pulse.
                return low == 0 || isEmulated ? wire.isHigh() : Machine.pulse(pin, low, rest);
            }
        });
    }

    /** Returns whether any chip has answered. */
    private boolean reset() throws IOException {
        boolean isAnswered = !line.pulse(480, 70);
        Micros.delay(410);
        if (isAnswered && !line.pulse(0, 0)) {
            throw new IOException("the 1-Wire bus stays low: it is shorted, or has no resistor");
        }
        return isAnswered;
    }

    /** Sends a bit. A one is also how a bit is read, since a chip that sends a zero keeps the wire low. */
    private boolean exchange(boolean bit) {
        boolean isHigh = bit ? line.pulse(3, 9) : line.pulse(60, 0);
        Micros.delay(bit ? 58 : 10);
        return bit && isHigh;
    }

    /** Exchanges {@code count} bits, the lowest first. */
    private long exchange(long bits, int count) {
        long received = 0;
        for (int i = 0; i < count; i++) {
            received |= exchange((bits >> i & 1) != 0) ? 1L << i : 0;
        }
        return received;
    }

    /**
     * Finds the chips.
     *
     * @return their codes
     * @throws IOException if the bus is shorted or noisy
     */
    public synchronized List<Long> search() throws IOException {
        // All chips send each bit of their codes at once, and then its opposite. If both read as zero, the codes fork
        // there, and those that differ from the bit which is then sent drop out. Each round takes the one side of the
        // last fork at which the round before it took the zero side.
        List<Long> codes = new ArrayList<>();
        long code = 0;
        for (int turn = -1; reset(); ) {
            exchange(SEARCH, 8);
            int lastZero = -1;
            for (int i = 0; i < Long.SIZE; i++) {
                int answers = (int) exchange(0b11, 2);
                boolean bit = answers != 0 ? answers == 0b01 : i == turn || i < turn && (code >> i & 1) != 0;
                if (answers == 0b11) {
                    throw new IOException("a chip has left the 1-Wire bus during the search");
                }
                lastZero = answers == 0 && !bit ? i : lastZero;
                code = bit ? code | 1L << i : code & ~(1L << i);
                exchange(bit);
            }
            if (code == ALL || crc(0, code, Long.SIZE) != 0 || codes.size() == MOST_CHIPS) {
                throw new IOException("a code on the 1-Wire bus is damaged");
            }
            codes.add(code);
            turn = lastZero;
            if (turn < 0) {
                break;
            }
        }
        return codes;
    }

    /**
     * Resets the bus, addresses a chip, sends bytes and then receives some. A chip that is not there sends only ones.
     *
     * @param code the chip's, or {@link #ALL}
     * @param bytes what to send, which starts with a command of the chip's
     * @param count how many to receive
     * @return the bytes received
     * @throws IOException if the bus has no chip, or is shorted
     */
    public synchronized byte[] transfer(long code, byte[] bytes, int count) throws IOException {
        byte[] reply = new byte[count];
        if (!reset()) {
            throw new IOException("no chip answers on the 1-Wire bus");
        }
        exchange(code == ALL ? SKIP : MATCH, 8);
        exchange(code, code == ALL ? 0 : Long.SIZE);
        for (byte value : bytes) {
            exchange(value, 8);
        }
        for (int i = 0; i < count; i++) {
            reply[i] = (byte) exchange(0xff, 8);
        }
        return reply;
    }

    /**
     * Checks bytes whose last is the 8-bit CRC that 1-Wire chips add.
     *
     * @param bytes the bytes
     * @return whether they fit it
     */
    public static boolean isIntact(byte[] bytes) {
        int crc = 0;
        for (byte value : bytes) {
            crc = crc(crc, value, 8);
        }
        return crc == 0;
    }

    private static int crc(int crc, long bits, int count) {
        for (int i = 0; i < count; i++) {
            crc = crc >> 1 ^ (((crc ^ bits >> i) & 1) != 0 ? 0x8c : 0);
        }
        return crc;
    }
}
