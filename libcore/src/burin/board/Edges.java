package burin.board;

import java.util.concurrent.atomic.AtomicReferenceArray;

/** The edge detectors of the header's pins, and the thread that serves their interrupt. */
final class Edges {
    private static final int PINS = 28;
    /** A bit stays set from an edge until a one is written to it, and raises the interrupt meanwhile. */
    private static final int EVENTS = 0x40;
    private static final int DETECT_RISING = 0x4c;
    private static final int DETECT_FALLING = 0x58;

    private final Registers registers;
    private final Interrupt interrupt;
    private final AtomicReferenceArray<Entry> entries = new AtomicReferenceArray<>(PINS);
    private boolean isServed;

    Edges(Registers registers, Interrupt interrupt) {
        this.registers = registers;
        this.interrupt = interrupt;
    }

    private final class Entry implements Subscription {
        final int pin;
        final Pin.Listener listener;

        Entry(int pin, Pin.Listener listener) {
            this.pin = pin;
            this.listener = listener;
        }

        @Override
        public void close() {
            synchronized (Edges.this) {
                if (entries.compareAndSet(pin, this, null)) {
                    detect(pin, false, false);
                }
            }
        }
    }

    synchronized Subscription listen(int pin, Pin.Edge edge, Pin.Listener listener) {
        if (pin >= PINS) {
            throw new IllegalArgumentException("only GPIO 0 to " + (PINS - 1) + " can have a listener, not " + pin);
        } else if (entries.get(pin) != null) {
            throw new IllegalStateException("GPIO " + pin + " has a listener already");
        }
        if (!isServed) {
            Urgent.start("GPIO", this::serve);
            isServed = true;
        }
        // An edge from before is not this listener's.
        registers.write(EVENTS, 1 << pin);
        Entry entry = new Entry(pin, listener);
        entries.set(pin, entry);
        detect(pin, edge != Pin.Edge.FALLING, edge != Pin.Edge.RISING);
        return entry;
    }

    private void detect(int pin, boolean rising, boolean falling) {
        registers.update(DETECT_RISING, 1 << pin, rising ? -1 : 0);
        registers.update(DETECT_FALLING, 1 << pin, falling ? -1 : 0);
    }

    private void serve() {
        while (true) {
            try {
                if (interrupt.await(Long.MAX_VALUE)) {
                    deliver();
                }
            } catch (InterruptedException ignored) {
                // A listener has left the flag set. The other listeners still want their calls.
            }
        }
    }

    private void deliver() {
        long micros = Micros.now();
        int events = registers.read(EVENTS) & (1 << PINS) - 1;
        // Cleared before the levels are read, so a later edge is never lost: it raises the interrupt again.
        registers.write(EVENTS, events);
        int levels = registers.read(Pin.LEVELS);
        for (; events != 0; events &= events - 1) {
            Entry entry = entries.get(Integer.numberOfTrailingZeros(events));
            try {
                if (entry != null) {
                    entry.listener.onEdge((levels & 1 << entry.pin) != 0, micros);
                }
            } catch (RuntimeException | Error thrown) {
                Thread.currentThread().getUncaughtExceptionHandler().uncaughtException(Thread.currentThread(), thrown);
            }
        }
    }
}
