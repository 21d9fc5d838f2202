package burin.board;

import java.util.Objects;

/**
 * Registers at a physical address. Every access is checked against the bounds, and is in order with all other accesses.
 *
 * <p>RAM cannot be mapped. That is the only protection: an address with no device behind it ends the program with a
 * fault, and a device can be told to do harm.
 */
public final class Mmio implements Registers {
    private final long window;
    private final int size;

    private Mmio(long window, int size) {
        this.window = window;
        this.size = size;
    }

    /**
     * Maps registers.
     *
     * @param address where the cores see the first, a multiple of four
     * @param size their length in bytes, at least four
     * @return the registers, which stay mapped
     * @throws IllegalArgumentException if that is RAM, or no valid range
     */
    public static Mmio map(long address, int size) {
        if (address % Integer.BYTES != 0 || size < Integer.BYTES) {
            throw new IllegalArgumentException(size + " bytes at 0x" + Long.toHexString(address) + " are no registers");
        }
        return new Mmio(Machine.map(address, size), size);
    }

    /** {@return the length of the registers, in bytes} */
    public int size() {
        return size;
    }

    @Override
    public int read(int offset) {
        return Machine.read(window, checked(offset));
    }

    @Override
    public void write(int offset, int value) {
        Machine.write(window, checked(offset), value);
    }

    private int checked(int offset) {
        if (offset % Integer.BYTES != 0) {
            throw new IllegalArgumentException("the offset " + offset + " is not a multiple of four");
        }
        return Objects.checkFromIndexSize(offset, Integer.BYTES, size);
    }
}
