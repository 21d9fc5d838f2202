package java.net;

import burin.patch.Patch;
import burin.patch.Replace;
import java.util.Arrays;

/** There is no network, so the only name that resolves is {@code localhost}. */
@Patch("java.net.Inet4AddressImpl")
final class Inet4AddressImplPatch {
    private static final String LOCALHOST = "localhost";

    @Replace
    public String getLocalHostName() {
        return LOCALHOST;
    }

    @Replace
    public InetAddress[] lookupAllHostAddr(String name) throws UnknownHostException {
        if (!name.equalsIgnoreCase(LOCALHOST)) {
            throw new UnknownHostException(name + ": burin has no network");
        }
        return new InetAddress[] {InetAddress.getLoopbackAddress()};
    }

    @Replace
    public String getHostByAddr(byte[] address) throws UnknownHostException {
        if (!Arrays.equals(address, InetAddress.getLoopbackAddress().getAddress())) {
            throw new UnknownHostException();
        }
        return LOCALHOST;
    }

    @Replace
    private boolean isReachable0(byte[] address, int timeout, byte[] from, int hops) {
        return false;
    }
}
