package burin.board;

/** The arithmetic that the serial buses share. */
final class Clocks {
    private static final int MAX_DIVIDER = 0xfffe;

    private Clocks() {}

    /** The least even divider of 16 bits that brings {@code source} down to {@code hertz} or below. */
    static int evenDivider(int source, int hertz) {
        long divider = hertz <= 0 ? Long.MAX_VALUE : Math.max((source + 2L * hertz - 1) / (2L * hertz), 1) * 2;
        if (divider > MAX_DIVIDER) {
            throw new IllegalArgumentException(
                    "the bus needs at least " + (source / MAX_DIVIDER + 1) + " Hz, not " + hertz);
        }
        return (int) divider;
    }
}
