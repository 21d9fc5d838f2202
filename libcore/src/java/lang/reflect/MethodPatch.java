package java.lang.reflect;

import burin.patch.Only;
import burin.patch.Patch;
import burin.patch.Replace;

/** A method that asks for its caller finds it on the stack, so no annotation is parsed to learn whether it will. */
@Only({21, 25})
@Patch("java.lang.reflect.Method")
final class MethodPatch {
    @Replace
    private boolean isCallerSensitive() {
        return false;
    }
}
