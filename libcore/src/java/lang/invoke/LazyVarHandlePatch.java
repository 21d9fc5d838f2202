package java.lang.invoke;

import burin.patch.Only;
import burin.patch.Patch;
import burin.patch.Replace;
import burin.patch.Shadow;

/** A handle for a static field whose class is yet to be initialised. It says where the field is once that is done. */
@Only(25)
@Patch("java.lang.invoke.LazyInitializingVarHandle")
final class LazyVarHandlePatch {
    @Shadow
    private native void initializeHolder();

    @Replace(keepAs = "initializeHolder")
    private void ensureInitialized() {
        initializeHolder();
        VarHandlePatch self = (VarHandlePatch) (Object) this;
        if (self.valueType != null) {
            self.place = VarHandlePatch.STATIC_FIELD;
        }
    }
}
