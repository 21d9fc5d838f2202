package burin.fs;

/** Something in the {@link MemoryVolume}, apart from its names. What the image holds dates from the start of 1970. */
abstract class Node {
    /** As in {@link Facts}. */
    volatile int mode;
    volatile Moment created = Moment.ZERO;
    volatile Moment modified = Moment.ZERO;
    volatile Moment accessed = Moment.ZERO;

    Node(int mode) {
        this.mode = mode;
    }

    abstract long length();

    final Facts facts() {
        return new Facts(this, mode, 0, 0, length(), created, modified, accessed);
    }

    final void touch() {
        modified = Moment.ofMillis(System.currentTimeMillis());
    }
}
