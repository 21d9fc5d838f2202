package java.util.concurrent.locks;

import burin.patch.Patch;
import burin.patch.Shadow;

/** Opens a lock's owner to thread dumps. */
@Patch("java.util.concurrent.locks.AbstractOwnableSynchronizer")
public final class AbstractOwnableSynchronizerPatch {
    @Shadow public transient Thread exclusiveOwnerThread;

    private AbstractOwnableSynchronizerPatch() {}
}
