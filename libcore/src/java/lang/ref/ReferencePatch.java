package java.lang.ref;

import burin.patch.Patch;
import burin.patch.Replace;
import burin.patch.Shadow;

/** The collector stops the world, so the referent needs no special access. */
@Patch("java.lang.ref.Reference")
final class ReferencePatch {
    @Shadow Object referent;

    @Replace
    private boolean refersTo0(Object object) {
        return referent == object;
    }

    @Replace
    private void clear0() {
        referent = null;
    }
}
