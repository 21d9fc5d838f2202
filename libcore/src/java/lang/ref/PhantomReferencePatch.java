package java.lang.ref;

import burin.patch.Only;
import burin.patch.Patch;
import burin.patch.Replace;

/** As {@link ReferencePatch}. */
@Patch("java.lang.ref.PhantomReference")
final class PhantomReferencePatch {
    @Replace
    private boolean refersTo0(Object object) {
        return ((ReferencePatch) (Object) this).referent == object;
    }

    @Only(25)
    @Replace
    private void clear0() {
        ((ReferencePatch) (Object) this).referent = null;
    }
}
