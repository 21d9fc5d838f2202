package burin.vm;

import java.io.IOException;
import java.lang.module.Configuration;
import java.lang.module.ModuleFinder;
import java.lang.module.ModuleReader;
import java.lang.module.ResolvedModule;
import java.net.URI;
import java.net.URL;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/**
 * The program's own named modules. Their classes are in the image with the rest of the program's. As under {@code
 * java}, the modules are resolved when the program starts, and join the boot layer with the application loader.
 */
public final class ModulePath {
    // Not final, so that an initialiser that asks for a class's module is left for the board.
    private static String paths;
    private static String added;

    private ModulePath() {}

    static void set(String modulePath, String addedModules) {
        paths = modulePath;
        added = addedModules;
    }

    /** Whether the program has a module path. */
    public static boolean exists() {
        return paths != null;
    }

    static void define() {
        ModuleFinder finder = ModuleFinder.of(Stream.of(paths.split(":")).map(Path::of).toArray(Path[]::new));
        Set<String> roots = new HashSet<>();
        for (String name : (added + "," + System.getProperty("jdk.module.main", "")).split(",")) {
            if (name.equals("ALL-MODULE-PATH")) {
                finder.findAll().forEach(module -> roots.add(module.descriptor().name()));
            } else if (!name.isEmpty() && !name.startsWith("ALL-")) {
                roots.add(name);
            }
        }
        Modules.addToBootLayer(finder, roots);
    }

    /** A resource of one of the program's modules, or null. */
    public static URL find(String module, String name) throws IOException {
        Configuration all = ModuleLayer.boot().configuration();
        Optional<ResolvedModule> resolved = all.findModule(module);
        if (resolved.isEmpty()) {
            return null;
        }
        try (ModuleReader reader = resolved.get().reference().open()) {
            Optional<URI> found = reader.find(name);
            return found.isEmpty() ? null : found.get().toURL();
        }
    }
}
