package java.net;

import burin.net.Addresses;
import burin.net.Hosts;
import burin.patch.Only;
import burin.patch.Patch;
import burin.patch.Replace;

/** Finds hosts of both families. */
@Patch("java.net.Inet6AddressImpl")
final class Inet6AddressImplPatch {
    @Replace
    public String getLocalHostName() {
        return Hosts.LOCALHOST;
    }

    @Only(17)
    @Replace
    public InetAddress[] lookupAllHostAddr(String name) throws UnknownHostException {
        return Hosts.find(name, true, true, Boolean.getBoolean("java.net.preferIPv6Addresses"));
    }

    /** The bits of {@code policy} are those of {@code InetAddressResolver.LookupPolicy}. */
    @Only({21, 25})
    @Replace
    private InetAddress[] lookupAllHostAddr(String name, int policy) throws UnknownHostException {
        return Hosts.find(name, (policy & 1) != 0, (policy & 2) != 0, (policy & 8) != 0);
    }

    @Replace
    public String getHostByAddr(byte[] address) throws UnknownHostException {
        return Hosts.nameOf(address);
    }

    @Replace
    private boolean isReachable0(byte[] address, int scope, int timeout, byte[] from, int hops, int fromScope) {
        return Hosts.isReachable(address, timeout);
    }
}

@Only(17)
@Patch("java.net.InetAddressImplFactory")
final class InetAddressImplFactoryPatch {
    /** The original works out a class's name, which {@code --shrink} cannot follow. */
    @Replace
    static InetAddressImpl create() {
        return isIPv6Supported() ? new Inet6AddressImpl() : new Inet4AddressImpl();
    }

    @Replace
    static boolean isIPv6Supported() {
        return Addresses.allowsIpv6();
    }
}

@Only({21, 25})
@Patch("java.net.InetAddress")
final class InetAddressPatch {
    @Replace
    private static boolean isIPv6Supported() {
        return Addresses.allowsIpv6();
    }
}
