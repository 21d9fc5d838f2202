package burin.net;

import java.io.IOException;
import java.net.ConnectException;
import java.net.Inet4Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Proxy;
import java.net.Socket;
import java.net.UnknownHostException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.TimeUnit;

/** Finds hosts by their names. The board's own is {@code localhost}. */
public final class Hosts {
    /** The board's name. */
    public static final String LOCALHOST = "localhost";

    /** The port of the echo service. */
    private static final int ECHO = 7;
    private static final byte[] LOOPBACKS = {
        0, 0, 0, 0, 0, 0, 0, 0, 0, 0, -1, -1, 127, 0, 0, 1,
        0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1,
    };

    private Hosts() {}

    /** The addresses of the families that are asked for. Those of IPv4 come first, unless {@code isIpv6First}. */
    public static InetAddress[] find(String name, boolean ipv4, boolean ipv6, boolean isIpv6First)
            throws UnknownHostException {
        byte[] bytes = name.equalsIgnoreCase(LOCALHOST) ? LOOPBACKS : Sockets.resolve(name);
        if (bytes == null) {
            throw new UnknownHostException(name + ": Temporary failure in name resolution");
        }
        List<InetAddress> found = new ArrayList<>();
        for (int offset = 0; offset < bytes.length; offset += Addresses.PORT) {
            InetAddress address = Addresses.ip(name, bytes, offset);
            if (address instanceof Inet4Address ? ipv4 : ipv6) {
                found.add(address);
            }
        }
        if (found.isEmpty()) {
            throw new UnknownHostException(name + ": Name or service not known");
        }
        found.sort(Comparator.comparing(address -> address instanceof Inet4Address == isIpv6First));
        return found.toArray(new InetAddress[0]);
    }

    /** The name of the host that has an address. Only the board's own is known. */
    public static String nameOf(byte[] address) throws UnknownHostException {
        InetAddress wanted = InetAddress.getByAddress(address);
        if (!List.of(find(LOCALHOST, true, true, false)).contains(wanted)) {
            throw new UnknownHostException();
        }
        return LOCALHOST;
    }

    /**
     * Gives a ping half of the time. Where that cannot get through, this does as {@code java} does without root: it
     * calls the echo service, and takes a refusal for a sign of life too.
     */
    public static boolean isReachable(byte[] address, int millis) {
        if (Sockets.ping(Addresses.of(address, 0), TimeUnit.MILLISECONDS.toNanos(millis) / 2)) {
            return true;
        }
        try (Socket socket = new Socket(Proxy.NO_PROXY)) {
            socket.connect(new InetSocketAddress(InetAddress.getByAddress(address), ECHO), millis - millis / 2);
            return true;
        } catch (ConnectException e) {
            return e.getMessage().startsWith("Connection refused");
        } catch (IOException e) {
            return false;
        }
    }
}
