package java.lang;

import burin.patch.Patch;
import burin.patch.Replace;

/** The environment is empty. */
@Patch("java.lang.ProcessEnvironment")
final class ProcessEnvironmentPatch {
    @Replace
    private static byte[][] environ() {
        return new byte[0][];
    }
}
