package burin.board;

import java.io.IOException;
import java.util.Objects;

/**
 * An SPI bus. On a Pi's header, MOSI is pin 19, MISO 21, SCLK 23, and the chip selects 0 and 1 are pins 24 and 26.
 *
 * <pre>{@code
 * Spi.Target converter = Spi.open().target(0, 1_000_000, 0);
 * byte[] reply = converter.transfer(new byte[] {1, (byte) 0x80, 0});
 * }</pre>
 */
public final class Spi {
    private static final int CONTROL = 0x00;
    private static final int FIFO = 0x04;
    private static final int DIVIDER = 0x08;
    private static final int LENGTH = 0x0c;

    private static final int MODE_SHIFT = 2;
    private static final int EMPTY_FIFOS = 0b11 << 4;
    private static final int ACTIVE = 1 << 7;
    private static final int DONE = 1 << 16;
    private static final int CAN_READ = 1 << 17;
    private static final int CAN_WRITE = 1 << 18;

    /** How many microseconds may pass with no byte moving. */
    private static final long PATIENCE = 500_000;

    private static Spi shared;

    private final Registers registers;
    private final int clockHertz;

    /**
     * Drives a controller like the Pi's SPI0. The caller connects its pins.
     *
     * @param registers its registers
     * @param clockHertz the rate of the clock that it divides
     */
    public Spi(Registers registers, int clockHertz) {
        this.registers = Objects.requireNonNull(registers);
        this.clockHertz = clockHertz;
    }

    /**
     * {@return the bus on GPIO 7 to 11}
     *
     * @throws MissingDeviceException if the board is no Raspberry Pi 4
     */
    public static synchronized Spi open() {
        if (shared == null) {
            Spi bus = new Spi(Device.ofPi("brcm,bcm2835-spi", 0x20_4000, "SPI bus").registers(), Board.busHertz());
            for (int pin = 7; pin <= 11; pin++) {
                Gpio.open().select(pin, Gpio.Function.ALT0);
            }
            shared = bus;
        }
        return shared;
    }

    /**
     * Describes a chip on the bus. Its select is active when low, and bytes go with their highest bit first.
     *
     * @param chipSelect 0 or 1
     * @param hertz the most that its clock may be
     * @param mode from 0 to 3: twice the clock's polarity, plus its phase
     * @return the chip
     */
    public Target target(int chipSelect, int hertz, int mode) {
        if (chipSelect < 0 || chipSelect > 1 || mode < 0 || mode > 3) {
            throw new IllegalArgumentException("there is no chip select " + chipSelect + " with mode " + mode);
        }
        return new Target(mode << MODE_SHIFT | chipSelect, Clocks.evenDivider(clockHertz, hertz));
    }

    /** One chip on the bus. */
    public final class Target {
        private final int control;
        private final int divider;

        private Target(int control, int divider) {
            this.control = control;
            this.divider = divider;
        }

        /**
         * Sends bytes and receives as many, with the chip selected throughout.
         *
         * @param bytes what to send
         * @return what came back meanwhile
         * @throws IOException if the controller stops
         */
        public byte[] transfer(byte... bytes) throws IOException {
            synchronized (Spi.this) {
                registers.write(DIVIDER, divider);
                // The datasheet says that only DMA uses this. But below two, the bus idles for a clock after each byte.
                registers.write(LENGTH, 2);
                // The clock takes its idle level before the chip is selected.
                registers.write(CONTROL, control | EMPTY_FIFOS);
                registers.write(CONTROL, control | ACTIVE);
                try {
                    return exchange(bytes);
                } finally {
                    registers.write(CONTROL, control);
                }
            }
        }
    }

    private byte[] exchange(byte[] bytes) throws IOException {
        byte[] reply = new byte[bytes.length];
        int sent = 0;
        int received = 0;
        for (int idle = 0; ; ) {
            int status = registers.read(CONTROL);
            if (received < sent && (status & CAN_READ) != 0) {
                reply[received++] = (byte) registers.read(FIFO);
                idle = 0;
            } else if (sent < bytes.length && (status & CAN_WRITE) != 0) {
                registers.write(FIFO, bytes[sent++] & 0xff);
                idle = 0;
            } else if (received == bytes.length && (sent == 0 || (status & DONE) != 0)) {
                return reply;
            } else if (++idle > PATIENCE) {
                throw new IOException("the SPI controller stopped after " + received + " of " + bytes.length + " bytes");
            } else {
                Micros.delay(1);
            }
        }
    }
}
