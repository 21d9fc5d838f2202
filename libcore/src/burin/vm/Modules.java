package burin.vm;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.module.Configuration;
import java.lang.module.ModuleDescriptor;
import java.lang.module.ModuleFinder;
import java.lang.module.ModuleReader;
import java.lang.module.ModuleReference;
import java.lang.module.ResolvedModule;
import java.net.URI;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import jdk.internal.loader.BootLoader;
import jdk.internal.loader.ClassLoaders;
import jdk.internal.module.ServicesCatalog;

/**
 * The JDK modules in the image.
 *
 * <p>The runtime knows nothing of modules. The library's own checks still need them, so each gets a {@link Module}
 * with its real descriptor, and a class belongs to the one that has its package. All use the boot loader.
 */
public final class Modules {
    // Not final, since an app image adds to them: no initialiser may rely on them while the boot image is built.
    private static Map<String, ModuleDescriptor> descriptors = new HashMap<>();
    private static Map<String, Module> byName = new HashMap<>();
    private static Map<String, Module> byPackage = new HashMap<>();
    private static final Module JAVA_BASE = ModulePatch.create(descriptor("java.base"), null);
    private static final Set<String> BASE_PACKAGES = JAVA_BASE.getPackages();
    private static final Set<String> REPORTED = new HashSet<>();
    private static ModuleLayer layer;
    private static boolean isResolving;

    private Modules() {}

    static ModuleDescriptor descriptor(String name) {
        return descriptors.computeIfAbsent(name, absent -> {
            try {
                return ModuleDescriptor.read(Resources.bytesInModule(name, "module-info.class").open());
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        });
    }

    /** A module that is not in the image although one that is requires it, or null. */
    static String missing() {
        for (String name : Resources.modules()) {
            for (ModuleDescriptor.Requires required : descriptor(name).requires()) {
                boolean isOptional = required.modifiers().contains(ModuleDescriptor.Requires.Modifier.STATIC);
                if (!isOptional && !Resources.modules().contains(required.name())) {
                    return required.name();
                }
            }
        }
        return null;
    }

    /** Defines each module whose resources are in the image, unless that has been done. It runs offline. */
    static void define() {
        for (String name : Resources.modules()) {
            if (!byName.containsKey(name)) {
                Module module =
                        name.equals(JAVA_BASE.getName()) ? JAVA_BASE : ModulePatch.create(descriptor(name), null);
                byName.put(name, module);
                module.getPackages().forEach(packageName -> byPackage.put(packageName, module));
                BootLoader.getServicesCatalog().register(module);
            }
        }
        byName.values().forEach(module -> ModulePatch.connect(module, byName));
        layer = null;
    }

    /**
     * Resolves {@code roots} among the JDK's modules and those of {@code finder}, and makes the boot layer of them all.
     */
    static synchronized void addToBootLayer(ModuleFinder finder, Set<String> roots) {
        ClassLoader loader = ClassLoader.getSystemClassLoader();
        Set<String> names = new HashSet<>(byName.keySet());
        names.addAll(roots);
        isResolving = true;
        Configuration all =
                Configuration.empty().resolveAndBind(ModuleFinder.compose(new Finder(), finder), ModuleFinder.of(), names);
        isResolving = false;
        for (ResolvedModule resolved : all.modules()) {
            if (!byName.containsKey(resolved.name())) {
                Module module = ModulePatch.create(resolved.reference().descriptor(), loader);
                byName.put(resolved.name(), module);
                ServicesCatalog.getServicesCatalog(loader).register(module);
            }
        }
        byName.values().forEach(module -> ModulePatch.connect(module, byName));
        layer = ModuleLayerPatch.create(all, byName);
    }

    /** Carries out a word such as {@code --add-opens=java.base/java.lang=ALL-UNNAMED}. */
    static void grant(String word) {
        String[] parts = word.split("=");
        String name = parts[1].substring(0, parts[1].indexOf('/'));
        String packageName = parts[1].substring(name.length() + 1);
        Module module = byName.get(name);
        // A launch script opens packages of modules that the program may never use, and so that the image may lack.
        if (module == null) {
            return;
        }
        if (!module.getPackages().contains(packageName)) {
            System.err.println("burin: " + parts[0] + ": the module " + name + " has no package " + packageName);
            return;
        }
        for (String target : parts[2].split(",")) {
            if (target.equals("ALL-UNNAMED") || byName.containsKey(target)) {
                ModulePatch.grant(module, packageName, byName.get(target), parts[0].equals("--add-opens"));
            }
        }
    }

    /** Says once that {@code module} is not in the image, unless it is. {@code need} is why that matters. */
    public static void reportIfMissing(String module, String need) {
        synchronized (REPORTED) {
            if (!byName.containsKey(module) && REPORTED.add(module)) {
                System.err.println("burin: " + need + ", and the image lacks " + module
                        + ": build with --add-modules " + module);
            }
        }
    }

    /** The module of any class. */
    public static Module of(Class<?> type) {
        ClassLoader loader = type.getClassLoader();
        if (loader != null) {
            // Asking first keeps an initialiser from finding out offline, before a module path has been resolved.
            boolean mayBeNamed = ModulePath.exists() || loader != ClassLoaders.appClassLoader();
            return mayBeNamed ? ClassLoaderPatch.moduleOf(type, loader) : loader.getUnnamedModule();
        }
        String packageName = type.getPackageName();
        // What no descriptor lists is libcore's own.
        boolean isBase = BASE_PACKAGES.contains(packageName);
        return isBase ? JAVA_BASE : byPackage.getOrDefault(packageName, JAVA_BASE);
    }

    /** The JDK module that has this package, or null. */
    public static Module ofPackage(String name) {
        return byPackage.get(name);
    }

    /** Whether {@code module} is in the boot layer. */
    public static boolean isInBootLayer(Module module) {
        return module.isNamed() && byName.get(module.getName()) == module;
    }

    /** The boot layer. Few programs ask, so it is resolved when one does. */
    public static synchronized ModuleLayer bootLayer() {
        // The resolver asks too, and takes null to mean that the boot layer is what it is resolving.
        if (layer == null && !isResolving) {
            isResolving = true;
            try {
                ModuleFinder finder = new Finder();
                Configuration all = Configuration.empty().resolve(finder, finder, byName.keySet());
                layer = ModuleLayerPatch.create(all, byName);
            } finally {
                isResolving = false;
            }
        }
        return layer;
    }

    private static final class Finder implements ModuleFinder {
        @Override
        public Optional<ModuleReference> find(String name) {
            return Optional.ofNullable(byName.get(name)).map(Reference::new);
        }

        @Override
        public Set<ModuleReference> findAll() {
            return byName.values().stream().map(Reference::new).collect(Collectors.toSet());
        }
    }

    private static final class Reference extends ModuleReference {
        Reference(Module module) {
            super(module.getDescriptor(), URI.create("jrt:/" + module.getName()));
        }

        @Override
        public ModuleReader open() {
            return new Reader(descriptor().name());
        }
    }

    /** A module's class files are among its resources only in an image that has the {@code jrt:} file system. */
    private record Reader(String module) implements ModuleReader {
        @Override
        public Optional<URI> find(String name) {
            return Optional.ofNullable(Resources.inModule(module, name)).map(url -> URI.create(url.toString()));
        }

        @Override
        public Stream<String> list() {
            Resources.expectClassFiles();
            return Resources.namesInModule(module).stream();
        }

        @Override
        public void close() {}
    }
}
