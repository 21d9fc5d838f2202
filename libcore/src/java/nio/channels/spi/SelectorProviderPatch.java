package java.nio.channels.spi;

import burin.patch.Patch;
import burin.patch.Replace;
import burin.vm.Unsupported;

/** Every socket channel, pipe and selector comes from here. */
@Patch("java.nio.channels.spi.SelectorProvider")
final class SelectorProviderPatch {
    @Replace
    public static SelectorProvider provider() {
        throw Unsupported.feature("socket channels, pipes and selectors");
    }
}
