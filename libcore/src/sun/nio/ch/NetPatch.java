package sun.nio.ch;

import burin.net.Addresses;
import burin.net.Errors;
import burin.net.Sockets;
import burin.net.Sockets.Setting;
import burin.patch.Patch;
import burin.patch.Replace;
import java.io.FileDescriptor;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ProtocolFamily;
import java.net.SocketException;
import java.net.SocketOption;
import java.util.concurrent.TimeUnit;

/**
 * Puts the JDK's sockets and channels on the kernel's.
 *
 * <p>Only {@code poll} waits. The JDK's callers all know a call that would block, even on a socket that they have left
 * in blocking mode: they poll, and try again.
 */
@Patch("sun.nio.ch.Net")
final class NetPatch {
    @Replace
    private static int socket0(boolean isDual, boolean isStream, boolean reuses, boolean isFast) throws IOException {
        int socket = Errors.check(Sockets.open(isStream ? Sockets.STREAM : Sockets.DATAGRAM));
        Sockets.setting(socket, Setting.SO_REUSEADDR.ordinal(), true, reuses ? 1 : 0);
        return socket;
    }

    @Replace
    private static void bind0(FileDescriptor socket, boolean isDual, boolean isExclusive, InetAddress ip, int port)
            throws IOException {
        Errors.check(Sockets.bind(IOUtil.fdVal(socket), Addresses.of(ip, port, isDual)));
    }

    @Replace
    static void listen(FileDescriptor socket, int backlog) throws IOException {
        Errors.check(Sockets.listen(IOUtil.fdVal(socket), backlog));
    }

    @Replace
    private static int connect0(boolean isDual, FileDescriptor socket, InetAddress ip, int port) throws IOException {
        int result = Sockets.connect(IOUtil.fdVal(socket), Addresses.of(ip, port, false));
        return result == Errors.WOULD_BLOCK ? IOStatus.UNAVAILABLE : Errors.check(result) + 1;
    }

    @Replace
    public static int accept(FileDescriptor socket, FileDescriptor accepted, InetSocketAddress[] peer) throws IOException {
        byte[] address = Addresses.empty();
        int result = Sockets.accept(IOUtil.fdVal(socket), address);
        if (result == Errors.WOULD_BLOCK) {
            return IOStatus.UNAVAILABLE;
        }
        IOUtil.setfdVal(accepted, Errors.checkPlainly(result));
        peer[0] = Addresses.read(address);
        return 1;
    }

    @Replace
    static void shutdown(FileDescriptor socket, int how) throws IOException {
        int result = Sockets.shutDown(IOUtil.fdVal(socket), how != Net.SHUT_WR, how != Net.SHUT_RD);
        Errors.check(result == Errors.NOT_CONNECTED ? 0 : result);
    }

    private static InetSocketAddress addressOf(FileDescriptor socket, boolean isOfPeer) throws IOException {
        byte[] address = Addresses.empty();
        Errors.check(Sockets.address(IOUtil.fdVal(socket), isOfPeer, address));
        return Addresses.read(address);
    }

    @Replace
    private static int localPort(FileDescriptor socket) throws IOException {
        return addressOf(socket, false).getPort();
    }

    @Replace
    private static InetAddress localInetAddress(FileDescriptor socket) throws IOException {
        return addressOf(socket, false).getAddress();
    }

    @Replace
    private static int remotePort(FileDescriptor socket) throws IOException {
        return addressOf(socket, true).getPort();
    }

    @Replace
    private static InetAddress remoteInetAddress(FileDescriptor socket) throws IOException {
        return addressOf(socket, true).getAddress();
    }

    @Replace
    private static int getIntOption0(FileDescriptor socket, boolean converts, int level, int option) throws IOException {
        return Errors.check(Sockets.setting(IOUtil.fdVal(socket), option, false, 0));
    }

    @Replace
    private static void setIntOption0(
            FileDescriptor socket, boolean converts, int level, int option, int value, boolean isIpv6) throws IOException {
        Errors.check(Sockets.setting(IOUtil.fdVal(socket), option, true, value));
    }

    @Replace
    static int poll(FileDescriptor socket, int interest, long millis) {
        int ready = Sockets.await(IOUtil.fdVal(socket), interest, TimeUnit.MILLISECONDS.toNanos(millis));
        return ready < 0 ? Sockets.INVALID : ready;
    }

    @Replace
    public static boolean pollConnect(FileDescriptor socket, long millis) throws IOException {
        int ready = poll(socket, Sockets.WRITE, millis);
        if (ready != 0) {
            Errors.check(Sockets.takeError(IOUtil.fdVal(socket)));
            Errors.check((ready & Sockets.HANG_UP) == 0 ? 0 : Errors.NOT_CONNECTED);
        }
        return ready != 0;
    }

    @Replace
    static int available(FileDescriptor socket) throws IOException {
        return Errors.check(Sockets.available(IOUtil.fdVal(socket)));
    }

    @Replace
    static int sendOOB(FileDescriptor socket, byte data) throws IOException {
        throw new SocketException("burin does not support urgent data");
    }

    @Replace
    static boolean discardOOB(FileDescriptor socket) {
        return false;
    }
}

/** The JDK's table has the numbers of the system that it was built for. */
@Patch("sun.nio.ch.SocketOptionRegistry")
final class SocketOptionRegistryPatch {
    @Replace
    public static OptionKey findOption(SocketOption<?> option, ProtocolFamily family) {
        boolean isOfIp = option.name().startsWith("IP_");
        return isOfIp == (family == Net.UNSPEC) ? null : new OptionKey(0, Setting.valueOf(option.name()).ordinal());
    }
}

@Patch("sun.nio.ch.UnixAsynchronousSocketChannelImpl")
final class UnixAsynchronousSocketChannelImplPatch {
    @Replace
    private static void checkConnect(int socket) throws IOException {
        Errors.check(Sockets.takeError(socket));
    }
}
