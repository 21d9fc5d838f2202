package burin.board;

import java.io.IOException;
import java.util.Objects;
import java.util.function.IntPredicate;

/**
 * An I2C bus, of which the board is the only controller. On a Pi's header, SDA is pin 3 and SCL is pin 5.
 *
 * <pre>{@code
 * byte[] temperature = I2c.open().writeThenRead(0x48, new byte[] {0}, 2);
 * }</pre>
 */
public final class I2c {
    private static final int CONTROL = 0x00;
    private static final int STATUS = 0x04;
    private static final int LENGTH = 0x08;
    private static final int ADDRESS = 0x0c;
    private static final int FIFO = 0x10;
    private static final int DIVIDER = 0x14;
    private static final int DELAYS = 0x18;
    private static final int STRETCH_LIMIT = 0x1c;

    private static final int READ = 1;
    private static final int EMPTY_FIFO = 1 << 4;
    private static final int START = 1 << 7;
    private static final int ENABLE = 1 << 15;

    private static final int ACTIVE = 1;
    private static final int DONE = 1 << 1;
    private static final int NEEDS_READING = 1 << 3;
    private static final int CAN_WRITE = 1 << 4;
    private static final int CAN_READ = 1 << 5;
    private static final int NOT_ACKNOWLEDGED = 1 << 8;
    private static final int CLOCK_HELD = 1 << 9;

    private static final int FIFO_BYTES = 16;
    private static final int MAX_LENGTH = 0xffff;
    /** How many microseconds may pass with no byte moving. */
    private static final long PATIENCE = 500_000;

    private static I2c shared;

    private final Registers registers;
    private final int clockHertz;
    private int target;

    /**
     * Drives one of Broadcom's BSC controllers, at 100 kHz. The caller connects its pins.
     *
     * @param registers its registers
     * @param clockHertz the rate of the clock that it divides
     */
    public I2c(Registers registers, int clockHertz) {
        this.registers = Objects.requireNonNull(registers);
        this.clockHertz = clockHertz;
        setSpeed(100_000);
    }

    /**
     * {@return the bus on GPIO 2 and 3}
     *
     * @throws MissingDeviceException if the board is no Raspberry Pi 4
     */
    public static synchronized I2c open() {
        if (shared == null) {
            I2c bus = new I2c(Device.ofPi("brcm,bcm2835-i2c", 0x80_4000, "I2C bus").registers(), Board.busHertz());
            Gpio.open().select(2, Gpio.Function.ALT0);
            Gpio.open().select(3, Gpio.Function.ALT0);
            shared = bus;
        }
        return shared;
    }

    /**
     * Sets the speed.
     *
     * @param hertz the most that it may be
     * @throws IllegalArgumentException if the bus cannot go that slowly
     */
    public synchronized void setSpeed(int hertz) {
        int divider = Clocks.evenDivider(clockHertz, hertz);
        registers.write(DIVIDER, divider);
        // How long after a falling edge the data changes, and after a rising one it is read. Each must be within its
        // half.
        registers.write(DELAYS, Math.max(divider / 16, 1) << 16 | Math.max(divider / 4, 1));
        // A sensor may hold the clock while it measures, an SCD30 for 150 ms. This allows a quarter of a second. If
        // that is more cycles than the register holds, the controller has no limit, and PATIENCE ends the wait.
        int cycles = clockHertz / divider / 4;
        registers.write(STRETCH_LIMIT, cycles <= 0xffff ? cycles : 0);
    }

    /**
     * Sends bytes.
     *
     * @param address the target's 7-bit address
     * @param bytes at most 65,535
     * @throws IOException if the target does not acknowledge, or the bus is stuck
     */
    public synchronized void write(int address, byte... bytes) throws IOException {
        begin(address, bytes.length);
        try {
            registers.write(CONTROL, ENABLE | START);
            send(bytes);
            await(DONE);
        } finally {
            reset();
        }
    }

    /**
     * Receives bytes.
     *
     * @param address the target's 7-bit address
     * @param count how many, from 1 to 65,535
     * @return the bytes
     * @throws IOException if the target does not acknowledge, or the bus is stuck
     */
    public synchronized byte[] read(int address, int count) throws IOException {
        return writeThenRead(address, new byte[0], count);
    }

    /**
     * Sends bytes and then receives some, with a repeated start between. If the thread is preempted just then, there is
     * a stop and a start in its place.
     *
     * @param address the target's 7-bit address
     * @param bytes at most 16, such as the number of a register
     * @param count how many to receive, from 1 to 65,535
     * @return the bytes received
     * @throws IOException if the target does not acknowledge, or the bus is stuck
     */
    public synchronized byte[] writeThenRead(int address, byte[] bytes, int count) throws IOException {
        if (bytes.length > FIFO_BYTES || count < 1 || count > MAX_LENGTH) {
            throw new IllegalArgumentException("cannot send " + bytes.length + " bytes and then receive " + count);
        }
        byte[] received = new byte[count];
        begin(address, bytes.length);
        try {
            if (bytes.length > 0) {
                registers.write(CONTROL, ENABLE | START);
                // A start that is asked for while a transfer is active becomes a repeated one.
                await(ACTIVE);
                send(bytes);
            }
            registers.write(LENGTH, count);
            registers.write(CONTROL, ENABLE | START | READ);
            // The FIFO serves both directions, so nothing is taken out until the controller says that it is reading.
            if (bytes.length > 0) {
                awaitReading();
            }
            for (int i = 0; i < count; i++) {
                await(CAN_READ);
                received[i] = (byte) registers.read(FIFO);
            }
            awaitStatus(status -> (status & ACTIVE) == 0);
            return received;
        } finally {
            reset();
        }
    }

    /**
     * Tries to receive one byte.
     *
     * @param address a 7-bit address
     * @return whether a target answered
     */
    public boolean isPresent(int address) {
        try {
            read(address, 1);
            return true;
        } catch (IOException absent) {
            return false;
        }
    }

    private void begin(int address, int length) {
        if (address < 0 || address > 0x7f || length > MAX_LENGTH) {
            throw new IllegalArgumentException("cannot send " + length + " bytes to the 7-bit address " + address);
        }
        target = address;
        reset();
        registers.write(ADDRESS, address);
        registers.write(LENGTH, length);
    }

    /** Ends any transfer, and clears what it has left. */
    private void reset() {
        registers.write(CONTROL, EMPTY_FIFO);
        registers.write(STATUS, DONE | NOT_ACKNOWLEDGED | CLOCK_HELD);
    }

    /** Feeds a write that has been started. The controller holds the bus while its FIFO is empty. */
    private void send(byte[] bytes) throws IOException {
        for (byte next : bytes) {
            await(CAN_WRITE);
            registers.write(FIFO, next & 0xff);
        }
    }

    /** Returns once a read has filled most of the FIFO, or the controller has nothing left to do. */
    private void awaitReading() throws IOException {
        awaitStatus(status -> (status & NEEDS_READING) != 0 || (status & (ACTIVE | DONE)) == DONE);
    }

    private void await(int bits) throws IOException {
        awaitStatus(status -> (status & bits) != 0);
    }

    private void awaitStatus(IntPredicate isReached) throws IOException {
        for (long start = Micros.now(); ; ) {
            boolean isLate = Micros.now() - start > PATIENCE;
            int status = registers.read(STATUS);
            if ((status & NOT_ACKNOWLEDGED) != 0) {
                throw failure("did not acknowledge");
            } else if ((status & CLOCK_HELD) != 0) {
                throw failure("held the clock for too long");
            } else if (isReached.test(status)) {
                return;
            } else if (isLate) {
                throw failure("does not finish: the bus is stuck");
            }
        }
    }

    private IOException failure(String what) {
        return new IOException("the I2C target at 0x" + Integer.toHexString(target) + " " + what);
    }
}
