package sun.nio.ch;

import burin.net.Addresses;
import burin.net.Errors;
import burin.net.Sockets;
import burin.patch.Patch;
import burin.patch.Replace;
import java.io.FileDescriptor;
import java.io.IOException;
import java.net.PortUnreachableException;
import java.util.Arrays;
import jdk.internal.misc.Unsafe;

/** Sends and receives datagrams with their addresses, which the JDK keeps in native memory. */
@Patch("sun.nio.ch.DatagramChannelImpl")
final class DatagramChannelImplPatch {
    private static int check(int result) throws IOException {
        if (result == Errors.CONNECTION_REFUSED) {
            throw new PortUnreachableException();
        }
        return result == Errors.WOULD_BLOCK ? IOStatus.UNAVAILABLE : Errors.check(result);
    }

    @Replace
    private static void disconnect0(FileDescriptor socket, boolean isIpv6) throws IOException {
        Errors.check(Sockets.connect(IOUtil.fdVal(socket), null));
    }

    @Replace
    private static int receive0(FileDescriptor socket, long buffer, int length, long sender, boolean isConnected)
            throws IOException {
        byte[] address = Addresses.empty();
        int count = check(Sockets.receive(IOUtil.fdVal(socket), buffer, length, address));
        if (count >= 0) {
            NativeSocketAddressPatch.store(address, sender);
        }
        return count;
    }

    @Replace
    private static int send0(FileDescriptor socket, long buffer, int length, long target, int size) throws IOException {
        return check(Sockets.send(IOUtil.fdVal(socket), buffer, length, NativeSocketAddressPatch.load(target)));
    }
}

/** Lays out an address in native memory as its family, then the form of {@link Addresses}, then two unused words. */
@Patch("sun.nio.ch.NativeSocketAddress")
final class NativeSocketAddressPatch {
    private static final short IPV4 = 2, IPV6 = 10;
    private static final int ADDRESS = Short.BYTES, SIZE = 28;

    /** The JDK itself reads an IPv6 address that maps an IPv4 one as that. */
    static void store(byte[] address, long at) {
        Unsafe.getUnsafe().setMemory(at, SIZE, (byte) 0);
        Unsafe.getUnsafe().putShort(at, IPV6);
        for (int i = 0; i < address.length; i++) {
            Unsafe.getUnsafe().putByte(at + ADDRESS + i, address[i]);
        }
    }

    static byte[] load(long at) {
        byte[] address = Addresses.empty();
        for (int i = 0; i < address.length; i++) {
            address[i] = Unsafe.getUnsafe().getByte(at + ADDRESS + i);
        }
        if (Unsafe.getUnsafe().getShort(at) == IPV4) {
            Arrays.fill(address, 0, Addresses.IPV4, (byte) 0);
            Arrays.fill(address, Addresses.IPV4 - 2, Addresses.IPV4, (byte) -1);
        }
        return address;
    }

    @Replace
    private static int AFINET() {
        return IPV4;
    }

    @Replace
    private static int AFINET6() {
        return IPV6;
    }

    @Replace
    private static int sizeofSockAddr4() {
        return SIZE;
    }

    @Replace
    private static int sizeofSockAddr6() {
        return SIZE;
    }

    @Replace
    private static int sizeofFamily() {
        return Short.BYTES;
    }

    @Replace
    private static int offsetFamily() {
        return 0;
    }

    @Replace
    private static int offsetSin4Port() {
        return ADDRESS + Addresses.PORT;
    }

    @Replace
    private static int offsetSin4Addr() {
        return ADDRESS + Addresses.IPV4;
    }

    @Replace
    private static int offsetSin6Port() {
        return ADDRESS + Addresses.PORT;
    }

    @Replace
    private static int offsetSin6Addr() {
        return ADDRESS;
    }

    @Replace
    private static int offsetSin6ScopeId() {
        return SIZE - 2 * Integer.BYTES;
    }

    @Replace
    private static int offsetSin6FlowInfo() {
        return SIZE - Integer.BYTES;
    }
}
