package burin.board;

import java.util.concurrent.atomic.AtomicReferenceArray;

/** The edge detectors of the header's pins, and the thread that serves their interrupt. */
final class Edges {
    static final int PINS = 28;
    /** A bit stays set from an edge until a one is written to it, and raises the interrupt meanwhile. */
    static final int EVENTS = 0x40;
    static final int DETECT_RISING = 0x4c;
    static final int DETECT_FALLING = 0x58;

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
        /** How many microseconds a level must last before the listener hears of it, or zero if it hears of edges. */
        final long settle;
        /** The level that it has last heard of. */
        volatile boolean isHigh;
        /** The time of the last edge while the level has yet to settle, and otherwise -1. */
        long lastEdge = -1;

        Entry(int pin, long settle, Pin.Listener listener) {
            this.pin = pin;
            this.settle = settle;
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

    synchronized Subscription listen(int pin, Pin.Edge edge, long settle, Pin.Listener listener) {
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
        Entry entry = new Entry(pin, settle, listener);
        entries.set(pin, entry);
        detect(pin, edge != Pin.Edge.FALLING, edge != Pin.Edge.RISING);
        // Read after that, so that no change falls in between.
        entry.isHigh = (registers.read(Pin.LEVELS) & 1 << pin) != 0;
        return entry;
    }

    /** Stops a pin's listener, if it has one. */
    void forget(int pin) {
        Entry entry = pin < PINS ? entries.get(pin) : null;
        if (entry != null) {
            entry.close();
        }
    }

    private void detect(int pin, boolean rising, boolean falling) {
        registers.update(DETECT_RISING, 1 << pin, rising ? -1 : 0);
        registers.update(DETECT_FALLING, 1 << pin, falling ? -1 : 0);
    }

    private void serve() {
        for (long wait = Long.MAX_VALUE; ; ) {
            try {
                interrupt.await(wait);
                wait = deliver();
            } catch (InterruptedException ignored) {
                // A listener has left the flag set. The other listeners still want their calls.
            }
        }
    }

    /** Returns the microseconds until a level will have settled. */
    private long deliver() {
        long micros = Micros.now();
        int events = registers.read(EVENTS) & (1 << PINS) - 1;
        // Cleared before the levels are read, so a later edge is never lost: it raises the interrupt again.
        registers.write(EVENTS, events);
        int levels = registers.read(Pin.LEVELS);
        long wait = Long.MAX_VALUE;
        for (int pin = 0; pin < PINS; pin++) {
            Entry entry = entries.get(pin);
            if (entry == null) {
                continue;
            }
            entry.lastEdge = (events & 1 << pin) != 0 ? micros : entry.lastEdge;
            long left = entry.settle - (micros - entry.lastEdge);
            if (entry.lastEdge >= 0 && left > 0) {
                wait = Math.min(wait, left);
            } else if (entry.lastEdge >= 0) {
                tell(entry, (levels & 1 << pin) != 0);
            }
        }
        return wait;
    }

    private static void tell(Entry entry, boolean isHigh) {
        try {
            if (entry.settle == 0 || isHigh != entry.isHigh) {
                entry.listener.onEdge(isHigh, entry.lastEdge);
            }
        } catch (RuntimeException | Error thrown) {
            Thread.currentThread().getUncaughtExceptionHandler().uncaughtException(Thread.currentThread(), thrown);
        }
        entry.isHigh = isHigh;
        entry.lastEdge = -1;
    }
}
