package java.lang.invoke;

import burin.patch.Only;
import burin.patch.Patch;
import burin.patch.Shadow;

/** Joins strings with method handles however many there are, where the JDK would write a class file. */
@Only(25)
@Patch(value = "java.lang.invoke.StringConcatFactory", initializer = Patch.Initializer.APPEND)
final class StringConcatFactoryPatch {
    @Shadow(mutable = true) private static int HIGH_ARITY_THRESHOLD;

    static {
        HIGH_ARITY_THRESHOLD = Integer.MAX_VALUE;
    }
}
