package burin.board;

/** A device's 32-bit registers. {@link Mmio} is the real thing; a test can give a driver its own. */
public interface Registers {
    /**
     * Reads a register.
     *
     * @param offset its distance from the first, in bytes
     * @return its value
     */
    int read(int offset);

    /**
     * Writes a register.
     *
     * @param offset its distance from the first, in bytes
     * @param value its new value
     */
    void write(int offset, int value);

    /**
     * Reads a register, and writes it back with some bits replaced. The caller keeps other threads away.
     *
     * @param offset its distance from the first, in bytes
     * @param mask the bits to replace
     * @param value their new values, in place
     */
    default void update(int offset, int mask, int value) {
        write(offset, read(offset) & ~mask | value & mask);
    }
}
