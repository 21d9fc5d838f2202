package java.lang.ref;

import burin.patch.Patch;
import burin.patch.Replace;
import burin.patch.Shadow;

/**
 * The referent is a plain field, which the collector reads only in a pause or to note the reference for one. But
 * {@code get} makes it strongly reachable again, and a marker that is running must hear of that.
 */
@Patch("java.lang.ref.Reference")
final class ReferencePatch {
    /** Whether a concurrent cycle is marking. The runtime sets it. */
    private static volatile boolean marking;

    @Shadow Object referent;

    private static native void keepAlive(Object referent);

    @Replace
    public Object get() {
        Object found = referent;
        if (marking && found != null) {
            keepAlive(found);
        }
        return found;
    }

    @Replace
    private boolean refersTo0(Object object) {
        return referent == object;
    }

    @Replace
    private void clear0() {
        referent = null;
    }
}
