package jdk.internal.platform;

import burin.patch.Patch;
import burin.patch.Replace;

/** A board is no container, and has no control groups to read. */
@Patch("jdk.internal.platform.Container")
final class ContainerPatch {
    @Replace
    public static Metrics metrics() {
        return null;
    }
}
