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
    @Shadow private ClassLoader loader;
    @Shadow private volatile Set<Module> reads;

    /** A JDK module's version. Having it here lets a shrunk image print stack traces without the descriptors. */
    private String version;

    @Shadow
    ModulePatch(ClassLoader loader, ModuleDescriptor descriptor) {}

    @Shadow
    private static native void initExportsAndOpens(
            Module module, Map<String, Module> sources, Map<String, Module> byName, List<ModuleLayer> parents);

    /** A module of the boot layer. The boot loader is null. */
    public static Module create(ModuleDescriptor descriptor, ClassLoader loader) {
        ModulePatch module = new ModulePatch(loader, descriptor);
        module.version = descriptor.rawVersion().orElse(null);
        defineModule0((Module) (Object) module, false, null, null, descriptor.packages().toArray());
        return (Module) (Object) module;
    }

    /** The version for a stack trace, or null. */
    static String versionOf(Module module) {
        ModulePatch self = (ModulePatch) (Object) module;
        return self.layer == null ? self.version : module.getDescriptor().rawVersion().orElse(null);
    }

    /** Makes each of {@code modules} read them all, and export and open what its descriptor says. */
    public static void connect(Map<String, Module> modules) {
        Set<Module> all = new HashSet<>(modules.values());
        for (Module module : modules.values()) {
            ((ModulePatch) (Object) module).reads = all;
            // An open or automatic module gives all that it has to everyone.
            if (!module.getDescriptor().isOpen() && !module.getDescriptor().isAutomatic()) {
                initExportsAndOpens(module, Map.of(), modules, List.of());
            } else if (module.getDescriptor().isAutomatic()) {
                module.implAddReadsAllUnnamed();
            }
        }
    }

    /** Opens or exports a package to {@code target}, or to every unnamed module if that is null. */
    public static void grant(Module module, String packageName, Module target, boolean opens) {
        if (target == null && opens) {
            module.implAddOpensToAllUnnamed(packageName);
        } else if (target == null) {
            module.implAddExportsToAllUnnamed(packageName);
        } else if (opens) {
            module.implAddOpens(packageName, target);
        } else {
            module.implAddExports(packageName, target);
        }
    }

    /** The runtime knows nothing of modules, so a loader keeps track of its own. */
    @Replace
    private static void defineModule0(
            Module module, boolean isOpen, String version, String location, Object[] packages) {
        ClassLoader loader = ((ModulePatch) (Object) module).loader;
        if (loader != null) {
            ClassLoaderPatch.patched(loader).addModule(module, packages);
        }
    }

    /** The boot layer is made on demand, so the JDK's modules have no field that points to it. */
    @Replace
    public ModuleLayer getLayer() {
        return Modules.isInBootLayer((Module) (Object) this) ? ModuleLayer.boot() : layer;
    }
}
