package java.security;

import burin.patch.Only;
import burin.patch.Patch;
import burin.patch.Shadow;

/** The contexts that a thread has: its parent's when it was made, and that of the privileged action that it is in. */
@Only({17, 21})
@Patch("java.lang.Thread")
@SuppressWarnings("removal")
final class ThreadContextPatch {
    @Shadow AccessControlContext inheritedAccessControlContext;

    AccessControlContext privilegedContext;

    static ThreadContextPatch withContext() {
        return (ThreadContextPatch) (Object) Thread.currentThread();
    }
}
