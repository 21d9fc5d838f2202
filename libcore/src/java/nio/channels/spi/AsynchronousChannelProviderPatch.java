package java.nio.channels.spi;

import burin.patch.Patch;
import burin.patch.Replace;
import burin.vm.Unsupported;

/** Every asynchronous socket channel comes from here. */
@Patch("java.nio.channels.spi.AsynchronousChannelProvider")
final class AsynchronousChannelProviderPatch {
    @Replace
    public static AsynchronousChannelProvider provider() {
        throw Unsupported.feature("asynchronous channels");
    }
}
