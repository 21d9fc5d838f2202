package java.net;

import burin.patch.Patch;
import burin.patch.Replace;
import burin.vm.Unsupported;

/** There is no network. */
@Patch("java.net.DatagramSocket")
final class DatagramSocketPatch {
    @Replace
    static DatagramSocket createDelegate(SocketAddress address, Class<?> type) {
        throw Unsupported.feature("sockets");
    }
}
