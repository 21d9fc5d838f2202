package java.lang.invoke;

import burin.patch.Only;
import burin.patch.Patch;
import burin.patch.Replace;
import burin.patch.Shadow;

/** The runtime evaluates a form as it stands, so none is turned into bytecode. */
@Patch("java.lang.invoke.LambdaForm")
final class LambdaFormPatch {
    @Replace
    public void prepare() {}

    @Replace
    void compileToBytecode() {}

    @Shadow
    static native LambdaForm create(int arity, LambdaForm.Name[] names, int result);
}

@Only(17)
@Patch("java.lang.invoke.LambdaForm")
final class LambdaFormPatch17 {
    @Shadow
    LambdaFormPatch17(int arity, LambdaForm.Name[] names, int result) {}

    static LambdaFormPatch17 create(int arity, LambdaForm.Name[] names, int result) {
        return new LambdaFormPatch17(arity, names, result);
    }
}
