package java.lang.invoke;

import burin.patch.Patch;
import burin.patch.Replace;

/** The one species that the JDK has written out gives way to {@link BoundValues} too. */
@Patch("java.lang.invoke.BoundMethodHandle$Species_L")
final class SpeciesLPatch {
    @Replace
    static BoundMethodHandle make(MethodType type, LambdaForm form, Object value) {
        return BoundValues.of(type, form, value);
    }
}
