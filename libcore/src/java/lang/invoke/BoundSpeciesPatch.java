package java.lang.invoke;

import burin.patch.Only;
import burin.patch.Patch;
import burin.patch.Shadow;

/** Gives each JDK the same way from one species to the next. */
@Patch("java.lang.invoke.BoundMethodHandle$SpeciesData")
final class BoundSpeciesPatch {
    @Shadow
    native BoundMethodHandle.SpeciesData extendWith(LambdaForm.BasicType type);
}

@Only(17)
@Patch("java.lang.invoke.BoundMethodHandle$SpeciesData")
final class BoundSpeciesPatch17 {
    @Shadow
    native BoundMethodHandle.SpeciesData extendWith(byte type);

    BoundMethodHandle.SpeciesData extendWith(LambdaForm.BasicType type) {
        return extendWith((byte) type.ordinal());
    }
}
