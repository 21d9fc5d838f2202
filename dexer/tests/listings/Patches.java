import burin.patch.*;

@Patch(value = "Target", initializer = Patch.Initializer.APPEND)
class TargetPatch {
    @Shadow(mutable = true) int size;
    static java.util.List<TargetPatch> added = null;

    @Replace
    static int fromNative() {
        return new TargetPatch().size;
    }

    @Replace
    native void toNative();

    @Shadow
    private native void originalWork();

    @Replace(keepAs = "originalWork")
    void work() {
        originalWork();
        Runnable task = () -> size++;
    }

    interface Nested {}
}

@Patch(value = "Reinitialised", initializer = Patch.Initializer.REPLACE)
class ReinitialisedPatch {}

class Replaced {
    static TargetPatch[] mentions(Object value) {
        return (TargetPatch[]) value;
    }
}
