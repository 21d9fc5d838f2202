package burin.board;

import java.io.IOException;
import java.io.InputStream;
import java.io.InterruptedIOException;
import java.io.OutputStream;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicLong;

/**
 * One of a Pi's further serial ports, with eight data bits and no flow control.
 *
 * <p>UART 2 sends on GPIO 0, UART 3 on 4, UART 4 on 8 and UART 5 on 12. Each receives on the next pin. The kernel keeps
 * 16 KiB of what arrives, so a pause of the program's loses nothing.
 *
 * <pre>{@code
 * BufferedReader gps = new BufferedReader(new InputStreamReader(Uart.open(3, 9600).input()));
 * }</pre>
 */
public final class Uart implements AutoCloseable {
    private static final int DATA = 0x00;
    private static final int FLAGS = 0x18;
    private static final int DIVISOR = 0x24;
    private static final int DIVISOR_FRACTION = 0x28;
    private static final int LINE = 0x2c;
    private static final int CONTROL = 0x30;
    private static final int INTERRUPT_MASK = 0x38;

    /** Bits above a received byte: that it is damaged or a break, and that others were lost before it. */
    private static final int DAMAGED = 0b111 << 8;
    private static final int OVERRUN = 1 << 11;
    private static final int BUSY = 1 << 3;
    private static final int FULL = 1 << 5;
    private static final int TWO_STOP_BITS = 1 << 3;
    private static final int EIGHT_BITS_WITH_FIFOS = 0b111 << 4;
    private static final int SENDS_AND_RECEIVES = 1 | 0b11 << 8;
    private static final int ON_RECEIVING = 1 << 4 | 1 << 6;

    private static final int CLOCK_HERTZ = 48_000_000;
    private static final int SLOWEST = 50;
    /** How many microseconds a reader sleeps before it looks whether it has been interrupted, or the port closed. */
    private static final long SLICE = 100_000;

    private static final Uart[] OPENED = new Uart[6];

    /** The bit after each byte that makes the number of ones even or odd. */
    public enum Parity {
        /** There is none. */
        NONE(0),
        /** As Modbus usually has it. */
        EVEN(0b110),
        /** Odd. */
        ODD(0b010);

        private final int bits;

        Parity(int bits) {
            this.bits = bits;
        }
    }

    /** Whatever empties the UART's FIFO. On a board, that is the kernel. */
    @FunctionalInterface
    public interface Receiver {
        /**
         * Waits for the next word.
         *
         * @param micros the longest to wait
         * @return what the data register held, or -1
         */
        int next(long micros);
    }

    private final Registers registers;
    private final Receiver receiver;
    private final long byteMicros;
    private final Input input = new Input();
    private final Output output = new Output();
    private final AtomicLong faults = new AtomicLong();
    private volatile long timeout = Long.MAX_VALUE;
    private volatile boolean isClosed;

    /**
     * Drives a PL011 whose clock has 48 MHz. Programs want {@link #open}; this is for tests.
     *
     * @param registers its registers
     * @param receiver what serves its interrupt
     * @param baud bits in a second, from 50 to 3,000,000
     * @param parity the parity
     * @param stopBits 1 or 2
     */
    public Uart(Registers registers, Receiver receiver, int baud, Parity parity, int stopBits) {
        if (baud < SLOWEST || baud > CLOCK_HERTZ / 16 || stopBits < 1 || stopBits > 2) {
            throw new IllegalArgumentException("a UART cannot run at " + baud + " baud with " + stopBits
                    + " stop bits");
        }
        this.registers = registers;
        this.receiver = receiver;
        byteMicros = 12_000_000 / baud;
        int line = EIGHT_BITS_WITH_FIFOS | parity.bits | (stopBits == 2 ? TWO_STOP_BITS : 0);
        // The clock over 16 times the speed, with six binary places.
        int divisor = (4 * CLOCK_HERTZ + baud / 2) / baud;
        registers.write(CONTROL, 0);
        // Switching the FIFOs off empties them. What an earlier user has left with the receiver goes too.
        registers.write(LINE, 0);
        while (receiver.next(0) >= 0) {
            continue;
        }
        registers.write(DIVISOR, divisor >> 6);
        registers.write(DIVISOR_FRACTION, divisor & 63);
        // Only this makes the divisor count.
        registers.write(LINE, line);
        registers.write(INTERRUPT_MASK, ON_RECEIVING);
        registers.write(CONTROL, SENDS_AND_RECEIVES);
    }

    /**
     * Opens a port with no parity and one stop bit.
     *
     * @param number from 2 to 5
     * @param baud bits in a second
     * @return the port
     */
    public static Uart open(int number, int baud) {
        return open(number, baud, Parity.NONE, 1);
    }

    /**
     * Opens a port, and connects its pins.
     *
     * @param number from 2 to 5
     * @param baud bits in a second, from 50 to 3,000,000
     * @param parity the parity
     * @param stopBits 1 or 2
     * @return the port
     * @throws MissingDeviceException if the board is no Raspberry Pi 4, or is QEMU's
     * @throws IllegalStateException if it is open already
     */
    public static synchronized Uart open(int number, int baud, Parity parity, int stopBits) {
        if (number < 2 || number >= OPENED.length) {
            throw new IllegalArgumentException("a program can have UART 2 to 5, not " + number);
        } else if (OPENED[number] != null && !OPENED[number].isClosed) {
            throw new IllegalStateException("UART " + number + " is open already");
        }
        Registers registers = Device.ofRealPi("arm,pl011", 0x20_1000 + 0x200 * number, "UART " + number).registers();
        if (!Machine.listenToUart(number)) {
            throw new OutOfMemoryError("there is no RAM for what UART " + number + " receives");
        }
        Gpio gpio = Gpio.open();
        int pin = 4 * (number - 2);
        // With this pull, a line that has nothing on it is idle.
        gpio.input(pin + 1, Gpio.Pull.UP);
        gpio.select(pin + 1, Gpio.Function.ALT4);
        Receiver kernel = micros -> Machine.receiveFromUart(number, 1000 * micros);
        OPENED[number] = new Uart(registers, kernel, baud, parity, stopBits);
        gpio.select(pin, Gpio.Function.ALT4);
        return OPENED[number];
    }

    /** {@return what arrives, without the bytes that are damaged. A read returns as soon as it has any.} */
    public InputStream input() {
        return input;
    }

    /** {@return what is sent. Its {@code flush} waits until the last bit has left, as turning an RS-485 line needs.} */
    public OutputStream output() {
        return output;
    }

    /**
     * Limits the wait of a read, which then throws {@link InterruptedIOException}. The port can still be used.
     *
     * @param micros the longest wait, or zero for no limit
     */
    public void setTimeout(long micros) {
        if (micros < 0) {
            throw new IllegalArgumentException("the timeout is negative");
        }
        timeout = micros == 0 ? Long.MAX_VALUE : micros;
    }

    /** {@return how often reading has come to a byte that was damaged, or to a place where some were lost} */
    public long faults() {
        return faults.get();
    }

    /** Sends what has been written, and switches the port off. Closing one of its streams does the same. */
    @Override
    public void close() throws IOException {
        synchronized (output) {
            if (!isClosed) {
                try {
                    output.flush();
                } finally {
                    registers.write(INTERRUPT_MASK, 0);
                    registers.write(CONTROL, 0);
                    isClosed = true;
                }
            }
        }
    }

    private void checkOpen() throws IOException {
        if (isClosed) {
            throw new IOException("the UART is closed");
        }
    }

    private final class Input extends InputStream {
        /** A byte that has been taken from the receiver and not read, or -1. */
        private int held = -1;

        /** Returns whether a byte is held. */
        private boolean fetch(long micros) throws IOException {
            checkOpen();
            for (int word; held < 0 && (word = receiver.next(micros)) >= 0; micros = 0) {
                faults.addAndGet((word & (DAMAGED | OVERRUN)) != 0 ? 1 : 0);
                held = (word & DAMAGED) == 0 ? word & 0xff : -1;
            }
            return held >= 0;
        }

        @Override
        public synchronized int available() throws IOException {
            return fetch(0) ? 1 : 0;
        }

        @Override
        public synchronized int read() throws IOException {
            for (long start = Micros.now(), left = timeout; !fetch(Math.min(left, SLICE)); ) {
                left = timeout - (Micros.now() - start);
                if (left <= 0 || Thread.currentThread().isInterrupted()) {
                    throw new InterruptedIOException(left <= 0 ? "nothing has come in time" : "interrupted");
                }
            }
            int next = held;
            held = -1;
            return next;
        }

        @Override
        public synchronized int read(byte[] bytes, int offset, int length) throws IOException {
            Objects.checkFromIndexSize(offset, length, bytes.length);
            int count = 0;
            while (count < length && (count == 0 || fetch(0))) {
                bytes[offset + count++] = (byte) read();
            }
            return count;
        }

        @Override
        public void close() throws IOException {
            Uart.this.close();
        }
    }

    private final class Output extends OutputStream {
        /** With no flow control, nothing takes longer than emptying the FIFO's 32 bytes. */
        private void awaitClear(int flag) throws IOException {
            checkOpen();
            for (int waits = 0; (registers.read(FLAGS) & flag) != 0; waits++) {
                if (waits > 1000) {
                    throw new IOException("the UART has stopped sending");
                }
                Micros.delay(byteMicros / 4);
            }
        }

        @Override
        public synchronized void write(int value) throws IOException {
            awaitClear(FULL);
            registers.write(DATA, value & 0xff);
        }

        @Override
        public synchronized void write(byte[] bytes, int offset, int length) throws IOException {
            super.write(bytes, offset, length);
        }

        @Override
        public synchronized void flush() throws IOException {
            awaitClear(BUSY);
        }

        @Override
        public void close() throws IOException {
            Uart.this.close();
        }
    }
}
