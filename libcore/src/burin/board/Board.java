package burin.board;

import java.time.Instant;
import java.util.Optional;

/** Facts about the board, its clock, and a way to restart it. */
public final class Board {
    private static final int GET_REVISION = 0x1_0002;
    private static final int GET_SERIAL_NUMBER = 0x1_0004;
    private static final int GET_CLOCK_RATE = 0x3_0002;
    private static final int GET_MAX_CLOCK_RATE = 0x3_0004;
    private static final int GET_TEMPERATURE = 0x3_0006;
    private static final int MEASURE_CLOCK_RATE = 0x3_0047;
    private static final int CPU_CLOCK = 3;
    private static final int BUS_CLOCK = 4;
    private static final long START_OF_1971 = 31_536_000;
    private static final long START_OF_2201 = 7_289_654_400L;

    private Board() {}

    /** {@return the name that the device tree gives the board, such as "Raspberry Pi 4 Model B Rev 1.4"} */
    public static String model() {
        return Machine.model();
    }

    /** {@return whether it is a Raspberry Pi 4, real or emulated} */
    public static boolean isRaspberryPi() {
        return !Device.all(Gpio.COMPATIBLE).isEmpty();
    }

    /** {@return the bytes of RAM that the cores have, which leaves out a Pi's GPU memory} */
    public static long memoryBytes() {
        return Machine.ramBytes();
    }

    /** {@return the number of cores that run threads} */
    public static int cores() {
        return Runtime.getRuntime().availableProcessors();
    }

    /** {@return a Pi's revision code} */
    public static int revision() {
        return askFirmware(GET_REVISION, 0)[0];
    }

    /** {@return a Pi's serial number} */
    public static long serialNumber() {
        return Machine.joined(askFirmware(GET_SERIAL_NUMBER, 0, 0), 0);
    }

    /** {@return the temperature of a Pi's chip, in degrees Celsius} */
    public static double temperature() {
        return askFirmware(GET_TEMPERATURE, 0, 0)[1] / 1000.0;
    }

    /** {@return the rate at which a Pi's cores are running, in hertz} */
    public static long cpuHertz() {
        // The other tag repeats what was asked for, even while the firmware slows the cores. Not all firmware has this
        // one.
        int[] measured = Machine.askFirmware(MEASURE_CLOCK_RATE, new int[] {CPU_CLOCK, 0});
        int[] answer = measured != null && measured[1] != 0 ? measured : askFirmware(GET_CLOCK_RATE, CPU_CLOCK, 0);
        return Integer.toUnsignedLong(answer[1]);
    }

    /** {@return the most that the firmware allows {@link #cpuHertz} to be, and that burin asks for at boot} */
    public static long maxCpuHertz() {
        return Integer.toUnsignedLong(askFirmware(GET_MAX_CLOCK_RATE, CPU_CLOCK, 0)[1]);
    }

    /** {@return whether the time of day is known. A Pi has no clock, and counts from 1970 until it is told.} */
    public static boolean knowsTime() {
        return Machine.knowsTime();
    }

    /**
     * Sets the time of day, until the next boot or until a time server answers. {@link System#nanoTime} goes on as
     * before.
     *
     * @param now the time, from 1971 to 2200
     */
    public static void setTime(Instant now) {
        if (now.getEpochSecond() < START_OF_1971 || now.getEpochSecond() >= START_OF_2201) {
            throw new IllegalArgumentException("the clock takes the years from 1971 to 2200, not " + now);
        }
        Machine.setTime(now.getEpochSecond() * 1_000_000_000 + now.getNano());
    }

    /** {@return the report of the fault in burin that made the board restart, if that is how this run began} */
    public static Optional<String> lastFault() {
        String report = Machine.lastFault();
        return report.isEmpty() ? Optional.empty() : Optional.of(report);
    }

    /** The fastest that the clock of I2C and SPI runs, so that a bus derived from it is never faster than asked. */
    static int busHertz() {
        return askFirmware(GET_MAX_CLOCK_RATE, BUS_CLOCK, 0)[1];
    }

    /**
     * Puts one question to a Pi's firmware, through its mailbox property interface.
     *
     * @param tag the question
     * @param values its values, and as many more as the answer needs; at most 250
     * @return the answer, of the same length
     * @throws MissingDeviceException if no firmware answers
     */
    public static int[] askFirmware(int tag, int... values) {
        int[] answer = Machine.askFirmware(tag, values);
        if (answer == null) {
            throw new MissingDeviceException("firmware that answers tag 0x" + Integer.toHexString(tag));
        }
        return answer;
    }

    /** Resets the board at once, and so never returns. Shutdown hooks do not run. */
    public static void restart() {
        Machine.restart();
    }
}
