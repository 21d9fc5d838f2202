package java.lang.invoke;

import burin.patch.Patch;
import burin.patch.Replace;

/** The runtime evaluates a form as it stands, so none is turned into bytecode. */
@Patch("java.lang.invoke.LambdaForm")
final class LambdaFormPatch {
    @Replace
    public void prepare() {}

    @Replace
    void compileToBytecode() {}
}
