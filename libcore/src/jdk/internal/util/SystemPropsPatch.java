package jdk.internal.util;

import burin.patch.Patch;
import burin.patch.Replace;
import burin.vm.SystemProperties;
import java.util.Map;

/** Takes the first properties from libcore, as there is no operating system to ask. */
@Patch("jdk.internal.util.SystemProps")
final class SystemPropsPatch {
    @Replace
    public static Map<String, String> initProperties() {
        return SystemProperties.defaults();
    }
}
