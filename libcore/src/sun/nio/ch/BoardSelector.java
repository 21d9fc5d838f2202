package sun.nio.ch;

import burin.net.Errors;
import burin.net.Sockets;
import java.io.IOException;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.nio.channels.spi.SelectorProvider;
import java.util.HashMap;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;

/** A selector over one of the kernel's, which keeps the set of sockets and knows which of them are ready. */
final class BoardSelector extends SelectorImpl {
    private final int set = Errors.checkPlainly(Sockets.open(Sockets.SELECTOR));
    /** Two numbers for each socket that a selection has found. */
    private final int[] found = new int[512];
    /** By the number of its socket, each key that a selection has seen. */
    private final Map<Integer, SelectionKeyImpl> bySocket = new HashMap<>();
    /** A change of interest takes effect at the next selection, and not in one that is under way. */
    private final Queue<SelectionKeyImpl> changed = new ConcurrentLinkedQueue<>();
    /** Guards {@link #isAwake}. */
    private final Object alarm = new Object();
    /** Whether the kernel's selector has been interrupted, or closed. */
    private boolean isAwake;

    BoardSelector(SelectorProvider provider) throws IOException {
        super(provider);
    }

    @Override
    public void setEventOps(SelectionKeyImpl key) {
        changed.add(key);
    }

    private void watch(SelectionKeyImpl key, int interest) {
        if (interest != key.registeredEvents()) {
            key.registeredEvents(interest);
            Sockets.watch(set, key.getFDVal(), interest);
        }
    }

    /** Waits in a way that {@code Thread.interrupt} ends. */
    private int await(long nanos) throws IOException {
        try {
            begin(nanos != 0);
            return Errors.checkPlainly(Sockets.select(set, found, nanos));
        } finally {
            end(nanos != 0);
        }
    }

    /** Waits for one socket that has no key. */
    void await(int socket, int interest, long nanos) throws IOException {
        if (Sockets.watch(set, socket, interest) >= 0) {
            await(nanos);
        }
    }

    @Override
    protected int doSelect(Consumer<SelectionKey> action, long millis) throws IOException {
        for (SelectionKeyImpl key; (key = changed.poll()) != null; ) {
            if (key.isValid()) {
                bySocket.put(key.getFDVal(), key);
                watch(key, key.translateInterestOps());
            }
        }
        processDeregisterQueue();
        int count = await(TimeUnit.MILLISECONDS.toNanos(millis));
        synchronized (alarm) {
            if (isAwake) {
                isAwake = false;
                Sockets.interrupt(set, false);
            }
        }
        processDeregisterQueue();
        int updated = 0;
        for (int i = 0; i < 2 * count; i += 2) {
            SelectionKeyImpl key = bySocket.get(found[i]);
            updated += key == null ? 0 : processReadyEvents(found[i + 1], key, action);
        }
        return updated;
    }

    @Override
    protected void implDereg(SelectionKeyImpl key) {
        if (bySocket.remove(key.getFDVal(), key)) {
            watch(key, 0);
        }
    }

    @Override
    public Selector wakeup() {
        synchronized (alarm) {
            if (!isAwake) {
                isAwake = true;
                Sockets.interrupt(set, true);
            }
        }
        return this;
    }

    @Override
    protected void implClose() {
        // Its number may go to another socket at once, so nothing may use it after this.
        bySocket.clear();
        synchronized (alarm) {
            isAwake = true;
            Sockets.close(set);
        }
    }
}
