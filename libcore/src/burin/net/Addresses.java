package burin.net;

import java.net.Inet4Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.util.Arrays;

/**
 * An address as {@link Sockets} has it: the 16 bytes of an IPv6 address, which may map an IPv4 one, and two of a port.
 */
public final class Addresses {
    /** Where an IPv4 address starts in the IPv6 address that maps it, and where the port starts. */
    public static final int IPV4 = 12, PORT = 16;

    private Addresses() {}

    /** Room for one. */
    public static byte[] empty() {
        return new byte[PORT + 2];
    }

    /** The address that has these 4 or 16 bytes. */
    public static byte[] of(byte[] ip, int port) {
        byte[] address = empty();
        if (ip.length < PORT) {
            Arrays.fill(address, IPV4 - 2, IPV4, (byte) -1);
        }
        System.arraycopy(ip, 0, address, PORT - ip.length, ip.length);
        address[PORT] = (byte) (port >> 8);
        address[PORT + 1] = (byte) port;
        return address;
    }

    /** On a socket that {@code isDual}, which is one for both families, IPv4's wildcard stands for IPv6's too. */
    public static byte[] of(InetAddress ip, int port, boolean isDual) {
        boolean isWildcard = isDual && ip instanceof Inet4Address && ip.isAnyLocalAddress();
        return of(isWildcard ? new byte[PORT] : ip.getAddress(), port);
    }

    /** The IP address whose 16 bytes start at {@code offset}, with a host's name unless that is null. */
    public static InetAddress ip(String host, byte[] bytes, int offset) {
        try {
            return InetAddress.getByAddress(host, Arrays.copyOfRange(bytes, offset, offset + PORT));
        } catch (UnknownHostException impossible) {
            throw new InternalError(impossible);
        }
    }

    /** The address as the JDK has it. */
    public static InetSocketAddress read(byte[] address) {
        return new InetSocketAddress(ip(null, address, 0), (address[PORT] & 0xff) << 8 | address[PORT + 1] & 0xff);
    }

    /** Whether the JDK is to use IPv6. */
    public static boolean allowsIpv6() {
        return !Boolean.getBoolean("java.net.preferIPv4Stack");
    }
}
