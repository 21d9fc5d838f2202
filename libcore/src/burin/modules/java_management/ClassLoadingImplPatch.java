package burin.modules.java_management;

import burin.patch.Patch;
import burin.patch.Replace;

/** Classes are traced only by {@code --trace class}. */
@Patch("sun.management.ClassLoadingImpl")
final class ClassLoadingImplPatch {
    @Replace
    static void setVerboseClass(boolean isOn) {
        VMManagementImplPatch.setVerbose(isOn);
    }
}
