package burin.modules.jdk_net;

import burin.patch.Patch;
import burin.patch.Replace;

/** The JDK would choose the extended options of the system that it was built for. Its own base class has none. */
@Patch("jdk.net.ExtendedSocketOptions$PlatformSocketOptions")
final class PlatformSocketOptionsPatch {
    @Replace
    private static PlatformSocketOptionsPatch create() {
        return new PlatformSocketOptionsPatch();
    }
}
