package burin.net;

/**
 * The kernel's sockets. The {@code Network} trait of the {@code platform} crate says what each call does.
 *
 * <p>A call that fails returns the negative of one of the {@link Errors}. An address is in the form of {@link
 * Addresses}. A wait is in nanoseconds, and a negative one is for ever.
 */
public final class Sockets {
    /** What {@link #open} makes. */
    public static final int STREAM = 0, DATAGRAM = 1, SELECTOR = 2;

    /** The bits that say what a socket is ready for. */
    public static final short READ = 1, WRITE = 4, ERROR = 8, HANG_UP = 16, INVALID = 32;

    /** The options, for {@link #setting}. */
    public enum Setting {
        SO_REUSEADDR, SO_REUSEPORT, SO_KEEPALIVE, SO_LINGER, SO_BROADCAST, SO_SNDBUF, SO_RCVBUF, SO_OOBINLINE,
        TCP_NODELAY, IP_TOS, IP_MULTICAST_TTL, IP_MULTICAST_LOOP, IP_MULTICAST_IF
    }

    private Sockets() {}

    public static native int open(int kind);

    /** The end to read from is in the upper half of the result. */
    public static native long openPipe();

    public static native void cancel(int socket);

    public static native void close(int socket);

    public static native int bind(int socket, byte[] address);

    public static native int listen(int socket, int backlog);

    public static native int accept(int socket, byte[] peer);

    public static native int connect(int socket, byte[] peer);

    public static native int takeError(int socket);

    public static native int shutDown(int socket, boolean reading, boolean writing);

    /** Stores the sender of a datagram, unless {@code sender} is null. */
    public static native int receive(int socket, long buffer, int length, byte[] sender);

    /** Sends to the peer if {@code target} is null. */
    public static native int send(int socket, long buffer, int length, byte[] target);

    public static native int available(int socket);

    public static native int address(int socket, boolean isOfPeer, byte[] address);

    /** The option's value is in the lower half of the result. */
    public static native long setting(int socket, int setting, boolean isSet, int value);

    public static native int setMembership(int socket, byte[] group, byte[] sender, boolean isBlock, boolean holds);

    public static native int await(int socket, int interest, long nanos);

    public static native int watch(int selector, int socket, int interest);

    /** Stores each socket that is ready and then its bits, and returns how many sockets there are. */
    public static native int select(int selector, int[] found, long nanos);

    public static native int interrupt(int selector, boolean isInterrupted);

    /** A line for each: its name, its MTU, its Ethernet address in hexadecimal or {@code -}, and each ADDRESS/BITS. */
    public static native String interfaces();

    public static native boolean ping(byte[] target, long nanos);

    /** Sixteen bytes for each address of a host. It is null if no name server has answered. */
    public static native byte[] resolve(String name);
}
