package java.net;

import burin.patch.Only;
import burin.patch.Patch;
import burin.patch.Replace;
import burin.vm.Unsupported;

/** There is no network. */
@Only(17)
@Patch("java.net.Socket")
final class SocketPatch {
    @Replace
    void setImpl() {
        throw Unsupported.feature("sockets");
    }
}
