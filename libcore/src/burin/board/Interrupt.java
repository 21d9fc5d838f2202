package burin.board;

/**
 * A device's interrupt line, which is raised for as long as the device wants attention.
 *
 * <p>No Java runs in the interrupt itself. The kernel holds the line back and wakes the thread that waits for it. That
 * thread serves the device, and waits again.
 */
@FunctionalInterface
public interface Interrupt {
    /**
     * Sleeps until the line is raised, which it may already be.
     *
     * @param micros the longest to wait, in microseconds
     * @return whether it was
     * @throws InterruptedException if the thread is interrupted, which it notices within a tenth of a second
     * @throws IllegalArgumentException if the board has no such line, or the kernel uses it
     */
    boolean await(long micros) throws InterruptedException;

    /**
     * Names a line.
     *
     * @param number the interrupt controller's number for it, which is 32 more than that in the device tree
     * @return the line
     */
    static Interrupt of(int number) {
        return micros -> {
            long start = Micros.now();
            do {
                if (Thread.interrupted()) {
                    throw new InterruptedException();
                }
                long slice = Math.min(Math.max(micros, 0) - (Micros.now() - start), 100_000);
                // Even with no time left, a line that is raised needs a moment to get through.
                if (Machine.awaitInterrupt(number, 1000 * Math.max(slice, 50))) {
                    return true;
                }
            } while (Micros.now() - start < micros);
            return false;
        };
    }
}
