package java.lang.invoke;

import burin.patch.Only;
import burin.patch.Patch;
import burin.patch.Replace;

/** Every bound handle is a {@link BoundValues}. */
@Patch("java.lang.invoke.BoundMethodHandle")
final class BoundMethodHandlePatch {
    @Replace
    Object arg(int index) {
        return ((BoundValues) (Object) this).values[index];
    }

    @Only(25)
    @Replace
    static BoundMethodHandle bindSingleI(MethodType type, LambdaForm form, int value) {
        return SimpleMethodHandle.make(type, form).copyWithExtendI(type, form, value);
    }

    @Only(25)
    @Replace
    static BoundMethodHandle bindSingleJ(MethodType type, LambdaForm form, long value) {
        return SimpleMethodHandle.make(type, form).copyWithExtendJ(type, form, value);
    }

    @Only(25)
    @Replace
    static BoundMethodHandle bindSingleF(MethodType type, LambdaForm form, float value) {
        return SimpleMethodHandle.make(type, form).copyWithExtendF(type, form, value);
    }

    @Only(25)
    @Replace
    static BoundMethodHandle bindSingleD(MethodType type, LambdaForm form, double value) {
        return SimpleMethodHandle.make(type, form).copyWithExtendD(type, form, value);
    }
}
