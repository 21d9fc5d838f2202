package sun.nio.ch;

import burin.net.Sockets;
import burin.patch.Only;
import burin.patch.Patch;
import burin.patch.Replace;
import java.io.IOException;
import java.util.function.BooleanSupplier;

/** The JDK has threads that wait for sockets on behalf of virtual threads. Here each of those can wait by itself. */
@Only({21, 25})
@Patch(value = "sun.nio.ch.Poller", initializer = Patch.Initializer.REPLACE)
final class PollerPatch {
    /** Unlike other threads, a virtual one stops waiting for any socket when it is interrupted. */
    @Replace
    static void poll(int socket, int interest, long nanos, BooleanSupplier isOpen) throws IOException {
        try (BoardSelector selector = new BoardSelector(DefaultSelectorProvider.get())) {
            selector.await(socket, interest, nanos == 0 ? -1 : nanos);
        }
    }

    /** The socket is being closed. */
    @Replace
    static void stopPoll(int socket) {
        Sockets.cancel(socket);
    }

    /** One direction has been shut down, which has woken its waiter already. */
    @Replace
    static void stopPoll(int socket, int interest) {}
}
