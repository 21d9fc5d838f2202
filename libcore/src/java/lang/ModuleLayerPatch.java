package java.lang;

import burin.patch.Patch;
import burin.patch.Replace;
import burin.patch.Shadow;
import burin.vm.Modules;
import java.lang.module.Configuration;
import java.util.List;
import java.util.Map;

/** Takes the boot layer from {@link Modules}. */
@Patch("java.lang.ModuleLayer")
public final class ModuleLayerPatch {
    @Shadow private Configuration cf;
    @Shadow private List<ModuleLayer> parents;
    @Shadow private Map<String, Module> nameToModule;

    private ModuleLayerPatch(Configuration configuration, Map<String, Module> modules) {
        cf = configuration;
        parents = List.of(ModuleLayer.empty());
        nameToModule = Map.copyOf(modules);
    }

    /** A layer of modules that exist already. */
    public static ModuleLayer create(Configuration configuration, Map<String, Module> modules) {
        return (ModuleLayer) (Object) new ModuleLayerPatch(configuration, modules);
    }

    /** The layer of the JDK's modules. */
    @Replace
    public static ModuleLayer boot() {
        return Modules.bootLayer();
    }
}
