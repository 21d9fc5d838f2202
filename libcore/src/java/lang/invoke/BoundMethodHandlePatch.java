package java.lang.invoke;

import burin.patch.Patch;
import burin.patch.Replace;

/** Every bound handle is a {@link BoundValues}. */
@Patch("java.lang.invoke.BoundMethodHandle")
final class BoundMethodHandlePatch {
    @Replace
    Object arg(int index) {
        return ((BoundValues) (Object) this).values[index];
    }
}
