package jdk.internal.misc;

import burin.patch.Only;
import burin.patch.Patch;
import burin.patch.Replace;
import burin.vm.Unsupported;

/** Closing a shared arena would take a check that no other thread is in the middle of an access to it. */
@Only({21, 25})
@Patch("jdk.internal.foreign.SharedSession")
final class SharedSessionPatch {
    @Replace
    void justClose() {
        throw Unsupported.feature("closing a shared arena");
    }
}
