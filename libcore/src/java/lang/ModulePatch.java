package java.lang;

import burin.patch.Patch;
import burin.patch.Replace;
import burin.patch.Shadow;
import burin.vm.Modules;
import java.lang.module.ModuleDescriptor;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Lets {@link Modules} make the JDK's modules without the JDK's module system. */
@Patch("java.lang.Module")
public final class ModulePatch {
    @Shadow private ModuleLayer layer;
    @Shadow private volatile Set<Module> reads;

    /** A JDK module's version. Having it here lets a shrunk image print stack traces without the descriptors. */
    private String version;

    @Shadow
    ModulePatch(ClassLoader loader, ModuleDescriptor descriptor) {}

    @Shadow
    private static native void initExportsAndOpens(
            Module module, Map<String, Module> sources, Map<String, Module> byName, List<ModuleLayer> parents);

    /** A module of the boot loader. */
    public static Module create(ModuleDescriptor descriptor) {
        ModulePatch module = new ModulePatch(null, descriptor);
        module.version = descriptor.rawVersion().orElse(null);
        return (Module) (Object) module;
    }

    /** The version for a stack trace, or null. */
    static String versionOf(Module module) {
        ModulePatch self = (ModulePatch) (Object) module;
        return self.layer == null ? self.version : module.getDescriptor().rawVersion().orElse(null);
    }

    /** Makes {@code module} read all of {@code modules}, and export and open what its descriptor says. */
    public static void connect(Module module, Map<String, Module> modules) {
        ((ModulePatch) (Object) module).reads = new HashSet<>(modules.values());
        initExportsAndOpens(module, Map.of(), modules, List.of());
    }

    /** The boot layer is made on demand, so the JDK's modules have no field that points to it. */
    @Replace
    public ModuleLayer getLayer() {
        return Modules.isSystem((Module) (Object) this) ? ModuleLayer.boot() : layer;
    }
}
