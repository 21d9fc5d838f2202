package jdk.internal.module;

import burin.patch.Patch;
import burin.patch.Replace;

/** The image builder leaves out the module graph that jlink has written as classes. */
@Patch("jdk.internal.module.SystemModulesMap")
final class SystemModulesMapPatch {
    @Replace
    static SystemModules allSystemModules() {
        return null;
    }

    @Replace
    static SystemModules defaultSystemModules() {
        return null;
    }
}
