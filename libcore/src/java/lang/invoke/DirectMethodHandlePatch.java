package java.lang.invoke;

import burin.patch.Patch;
import burin.patch.Replace;

/** The runtime goes straight to a direct handle's member, so the handle needs no form of its own. */
@Patch(value = "java.lang.invoke.DirectMethodHandle", initializer = Patch.Initializer.APPEND)
final class DirectMethodHandlePatch {
    private static final LambdaForm UNUSED_FORM =
            LambdaFormPatch.create(0, new LambdaForm.Name[0], LambdaForm.VOID_RESULT);

    @Replace
    private static LambdaForm preparedLambdaForm(MemberName method, boolean checksReceiver) {
        return UNUSED_FORM;
    }

    @Replace
    private static LambdaForm preparedFieldLambdaForm(MemberName field) {
        return UNUSED_FORM;
    }
}
