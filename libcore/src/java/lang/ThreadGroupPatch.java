package java.lang;

import burin.patch.Only;
import burin.patch.Patch;
import burin.patch.Shadow;

/** Makes the two groups that a JVM starts with. */
@Patch("java.lang.ThreadGroup")
public final class ThreadGroupPatch {
    @Shadow
    private ThreadGroupPatch() {}

    /** The group "main", in a new group "system". */
    public static ThreadGroup createMain() {
        return new ThreadGroup((ThreadGroup) (Object) new ThreadGroupPatch(), "main");
    }

    @Only(17)
    @Shadow
    native void addUnstarted();
}
