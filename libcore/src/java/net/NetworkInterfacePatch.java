package java.net;

import burin.net.Addresses;
import burin.net.Sockets;
import burin.patch.Patch;
import burin.patch.Replace;
import burin.patch.Shadow;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** Describes the loopback and the network card. */
@Patch("java.net.NetworkInterface")
final class NetworkInterfacePatch {
    private static final int LOOPBACK = 1;
    /** The places of the words in a line of {@link Sockets#interfaces}. */
    private static final int NAME = 0, MTU = 1, HARDWARE = 2, FIRST_ADDRESS = 3;

    @Shadow private String name;
    @Shadow private String displayName;
    @Shadow private int index;
    @Shadow private InetAddress[] addrs;
    @Shadow private InterfaceAddress[] bindings;
    @Shadow private NetworkInterface[] childs;

    private static String[] words(int index) {
        return Sockets.interfaces().split("\n")[index - 1].split(" ");
    }

    private static NetworkInterface describe(int index) throws UnknownHostException {
        String[] words = words(index);
        NetworkInterface described = new NetworkInterface();
        NetworkInterfacePatch fields = (NetworkInterfacePatch) (Object) described;
        fields.name = words[NAME];
        fields.displayName = words[NAME];
        fields.index = index;
        fields.childs = new NetworkInterface[0];
        fields.addrs = new InetAddress[0];
        List<InterfaceAddress> all = new ArrayList<>();
        for (String network : List.of(words).subList(FIRST_ADDRESS, words.length)) {
            InetAddress address = InetAddress.getByName(network.substring(0, network.indexOf('/')));
            short bits = Short.parseShort(network.substring(network.indexOf('/') + 1));
            if (address instanceof Inet4Address) {
                int last = ByteBuffer.wrap(address.getAddress()).getInt() | (int) (0xffff_ffffL >>> bits);
                InetAddress broadcast = InetAddress.getByAddress(ByteBuffer.allocate(4).putInt(last).array());
                all.add(InterfaceAddressPatch.of(address, bits, index == LOOPBACK ? null : (Inet4Address) broadcast));
            } else if (Addresses.allowsIpv6()) {
                // The address takes its scope from one of the interface's own.
                fields.addrs = new InetAddress[] {Inet6Address.getByAddress(null, address.getAddress(), index)};
                all.add(InterfaceAddressPatch.of(Inet6Address.getByAddress(null, address.getAddress(), described), bits, null));
            }
        }
        fields.bindings = all.toArray(new InterfaceAddress[0]);
        fields.addrs = all.stream().map(InterfaceAddress::getAddress).toArray(InetAddress[]::new);
        return described;
    }

    @Replace
    private static NetworkInterface[] getAll() throws SocketException {
        NetworkInterface[] all = new NetworkInterface[Sockets.interfaces().split("\n").length];
        try {
            // The JDK lists Linux's interfaces from the last to the first.
            for (int i = 0; i < all.length; i++) {
                all[i] = describe(all.length - i);
            }
        } catch (UnknownHostException impossible) {
            throw new InternalError(impossible);
        }
        return all;
    }

    private static NetworkInterface find(Predicate<NetworkInterface> isWanted) throws SocketException {
        return Stream.of(getAll()).filter(isWanted).findFirst().orElse(null);
    }

    @Replace
    private static NetworkInterface getByName0(String wanted) throws SocketException {
        return find(candidate -> candidate.getName().equals(wanted));
    }

    @Replace
    private static NetworkInterface getByIndex0(int wanted) throws SocketException {
        return find(candidate -> candidate.getIndex() == wanted);
    }

    @Replace
    private static NetworkInterface getByInetAddress0(InetAddress wanted) throws SocketException {
        return find(candidate -> candidate.inetAddresses().anyMatch(wanted::equals));
    }

    @Replace
    private static boolean boundInetAddress0(InetAddress address) throws SocketException {
        return getByInetAddress0(address) != null;
    }

    @Replace
    private static boolean isUp0(String name, int index) {
        return true;
    }

    @Replace
    private static boolean isLoopback0(String name, int index) {
        return index == LOOPBACK;
    }

    @Replace
    private static boolean supportsMulticast0(String name, int index) {
        return index != LOOPBACK;
    }

    @Replace
    private static boolean isP2P0(String name, int index) {
        return false;
    }

    @Replace
    private static byte[] getMacAddr0(byte[] address, String name, int index) {
        return index == LOOPBACK ? null : HexFormat.of().parseHex(words(index)[HARDWARE]);
    }

    @Replace
    private static int getMTU0(String name, int index) {
        return Integer.parseInt(words(index)[MTU]);
    }
}

@Patch("java.net.InterfaceAddress")
final class InterfaceAddressPatch {
    @Shadow private InetAddress address;
    @Shadow private Inet4Address broadcast;
    @Shadow private short maskLength;

    static InterfaceAddress of(InetAddress address, short bits, Inet4Address broadcast) {
        InterfaceAddressPatch fields = new InterfaceAddressPatch();
        fields.address = address;
        fields.maskLength = bits;
        fields.broadcast = broadcast;
        return (InterfaceAddress) (Object) fields;
    }
}
