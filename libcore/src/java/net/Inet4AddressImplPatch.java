package java.net;

import burin.net.Hosts;
import burin.patch.Patch;
import burin.patch.Replace;

/** Finds hosts when {@code java.net.preferIPv4Stack} is set. */
@Patch("java.net.Inet4AddressImpl")
final class Inet4AddressImplPatch {
    @Replace
    public String getLocalHostName() {
        return Hosts.LOCALHOST;
    }

    @Replace
    public InetAddress[] lookupAllHostAddr(String name) throws UnknownHostException {
        return Hosts.find(name, true, false, false);
    }

    @Replace
    public String getHostByAddr(byte[] address) throws UnknownHostException {
        return Hosts.nameOf(address);
    }

    @Replace
    private boolean isReachable0(byte[] address, int timeout, byte[] from, int hops) {
        return Hosts.isReachable(address, timeout);
    }
}
