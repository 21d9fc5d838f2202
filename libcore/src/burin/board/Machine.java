package burin.board;

/** What the kernel does for the drivers. */
final class Machine {
    private Machine() {}

    static native String model();

    static native long ramBytes();

    /** Six numbers for each device: its address and its size in halves, its interrupt or -1, and 1 if it is enabled. */
    static native int[] devices(String compatible);

    /** Returns the window to pass to {@link #read} and {@link #write}, which check nothing. */
    static native long map(long address, int size);

    static native int read(long window, int offset);

    static native void write(long window, int offset, int value);

    static native boolean awaitInterrupt(int number, long nanos);

    /** Returns null if there is no answer. */
    static native int[] askFirmware(int tag, int[] values);

    /** Its address in halves, then its width, height and stride in pixels. Null if there is no screen. */
    static native int[] takeScreen();

    static native void giveBackScreen();

    static native void restart();

    static native void letWatchdogBite();

    static native boolean isEmulated();

    /** Empty if there was none. */
    static native String lastFault();

    static native boolean knowsTime();

    static native void setTime(long nanos);

    /** Its rows, each with the leftmost pixel in the lowest bit. */
    static native int[] glyph(int codePoint);

    /** As {@link OneWire.Line#pulse}. */
    static native boolean pulse(int pin, int low, int rest);

    static native boolean listenToUart(int number);

    /** As {@link Uart.Receiver#next}. */
    static native int receiveFromUart(int number, long nanos);

    /** The next thing that the monitor has done to a pin, or -1. */
    static native int nextPinChange();

    /** The number whose low and high halves are at {@code index}. */
    static long joined(int[] halves, int index) {
        return Integer.toUnsignedLong(halves[index]) | (long) halves[index + 1] << 32;
    }
}
