package java.net;

import burin.patch.Patch;
import burin.patch.Replace;
import burin.vm.Unsupported;

/** There is no network. */
@Patch("java.net.SocketImpl")
final class SocketImplPatch {
    @Replace
    static SocketImpl createPlatformSocketImpl(boolean server) {
        throw Unsupported.feature("sockets");
    }
}
