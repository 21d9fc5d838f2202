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
import java.util.TreeSet;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import jdk.internal.loader.BootLoader;
import jdk.internal.loader.ClassLoaders;
import jdk.internal.module.ServicesCatalog;

/**
 * The JDK modules in the image, and on the {@link JdkDisk} if there is one.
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
        return descriptors.computeIfAbsent(name, absent -> read(Resources.bytesInModule(name, "module-info.class")));
    }

    private static ModuleDescriptor read(ImageBytes moduleInfo) {
        try {
            return ModuleDescriptor.read(moduleInfo.open());
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /**
     * The modules that {@code java} puts in the boot layer of a program on the class path: those that export a package
     * to everyone, what they require, and what provides their services. {@code moduleInfos} are all but that of {@code
     * java.base}.
     */
    static Set<String> defaultsAmong(Map<String, ImageBytes> moduleInfos) {
        moduleInfos.forEach((name, moduleInfo) -> descriptors.put(name, read(moduleInfo)));
        Set<String> roots = new HashSet<>();
        descriptors.forEach((name, descriptor) -> {
            if (!isIncubating(name) && descriptor.exports().stream().anyMatch(exports -> !exports.isQualified())) {
                roots.add(name);
            }
        });
        Configuration all = resolve(() -> Configuration.empty().resolveAndBind(
                new Finder(descriptors.keySet()), ModuleFinder.of(), roots));
        Set<String> names = new TreeSet<>();
        all.modules().forEach(module -> names.add(module.name()));
        descriptors.keySet().retainAll(names);
        return names;
    }

    private static boolean isIncubating(String name) {
        return name.startsWith("jdk.incubator.");
    }

    /** The resolver asks for the boot layer too, and takes null to mean that that is what it is resolving. */
    private static Configuration resolve(Supplier<Configuration> resolver) {
        isResolving = true;
        try {
            return resolver.get();
        } finally {
            isResolving = false;
        }
    }

    /** A module that is not in the image although one that is requires it, or null. */
    static String missing() {
        for (String name : Resources.wholeModules()) {
            for (ModuleDescriptor.Requires required : descriptor(name).requires()) {
                boolean isOptional = required.modifiers().contains(ModuleDescriptor.Requires.Modifier.STATIC);
                if (!isOptional && !Resources.wholeModules().contains(required.name())) {
                    return required.name();
                }
            }
        }
        return null;
    }

    /** Defines each module that has resources in the image. Returns whether any was new. It runs offline. */
    static boolean define() {
        if (byName.keySet().containsAll(Resources.modules())) {
            return false;
        }
        for (String name : Resources.modules()) {
            if (!byName.containsKey(name)) {
                Module module =
                        name.equals(JAVA_BASE.getName()) ? JAVA_BASE : ModulePatch.create(descriptor(name), null);
                byName.put(name, module);
                module.getPackages().forEach(packageName -> byPackage.put(packageName, module));
                BootLoader.getServicesCatalog().register(module);
            }
        }
        ModulePatch.connect(byName);
        layer = null;
        return true;
    }

    /**
     * Resolves {@code roots} among the JDK's modules and those of {@code finder}, and makes the boot layer of them all.
     */
    static synchronized void addToBootLayer(ModuleFinder finder, Set<String> roots) {
        ClassLoader loader = ClassLoader.getSystemClassLoader();
        Set<String> names = new HashSet<>(byName.keySet());
        names.addAll(roots);
        ModuleFinder both = ModuleFinder.compose(new Finder(byName.keySet()), finder);
        Configuration all = resolve(() -> Configuration.empty().resolveAndBind(both, ModuleFinder.of(), names));
        for (ResolvedModule resolved : all.modules()) {
            if (!byName.containsKey(resolved.name())) {
                Module module = ModulePatch.create(resolved.reference().descriptor(), loader);
                byName.put(resolved.name(), module);
                ServicesCatalog.getServicesCatalog(loader).register(module);
            }
        }
        ModulePatch.connect(byName);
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
        if (layer == null && !isResolving) {
            ModuleFinder finder = new Finder(byName.keySet());
            Configuration all = resolve(() -> Configuration.empty().resolve(finder, finder, byName.keySet()));
            layer = ModuleLayerPatch.create(all, byName);
        }
        return layer;
    }

    /** Finds the JDK's modules that have these names. */
    private record Finder(Set<String> names) implements ModuleFinder {
        @Override
        public Optional<ModuleReference> find(String name) {
            return Optional.of(name).filter(names::contains).map(Reference::new);
        }

        @Override
        public Set<ModuleReference> findAll() {
            return names.stream().map(Reference::new).collect(Collectors.toSet());
        }
    }

    private static final class Reference extends ModuleReference {
        Reference(String name) {
            super(Modules.descriptor(name), URI.create("jrt:/" + name));
        }

        @Override
        public ModuleReader open() {
            return new Reader(descriptor().name());
        }
    }

    /** A module's class files are among its resources only if the program has the {@code jrt:} file system. */
    private record Reader(String module) implements ModuleReader {
        @Override
        public Optional<URI> find(String name) {
            return Optional.ofNullable(Resources.inModule(module, name)).map(url -> URI.create(url.toString()));
        }

        @Override
        public Stream<String> list() {
            return Resources.namesInModule(module);
        }

        @Override
        public void close() {}
    }
}
