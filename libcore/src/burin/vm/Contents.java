package burin.vm;

import burin.fs.Errno;
import burin.fs.Failure;
import burin.fs.FileTree;
import burin.fs.RegularFile;
import java.lang.module.ModuleDescriptor;
import java.nio.charset.CharsetPatch;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import sun.nio.cs.StandardCharsetsPatch;
import sun.util.locale.provider.LocaleProviderAdapterPatch;

/** What the image builder calls, offline, to name the bytes that it has stored and to learn what they lead to. */
final class Contents {
    static {
        // This is the first Java to run. Much of the library copies this secret when it is initialised.
        SystemPatch.setJavaLangAccess();
    }

    private static final Map<String, String> MODULE_FILES = new HashMap<>();

    /** By module and name, what {@link #offerResource} has been given. */
    private static final Map<String, Map<String, ImageBytes>> OFFERED = new HashMap<>();

    private Contents() {}

    /** Takes a resource of a module that is on the JDK's disk. */
    private static void offerResource(String module, String name, int address, int length) {
        OFFERED.computeIfAbsent(module, absent -> new HashMap<>()).put(name, new ImageBytes(address, length));
    }

    /** Adds those of the offered modules that {@code java} would have. Returns a line for each. */
    private static String useDisk(String length) throws Failure {
        Map<String, ImageBytes> moduleInfos = new HashMap<>();
        OFFERED.forEach((module, resources) -> moduleInfos.put(module, resources.get("module-info.class")));
        Set<String> chosen = Modules.defaultsAmong(moduleInfos);
        JdkDisk.attach(Integer.parseInt(length), chosen);
        List<String> others = chosen.stream().filter(OFFERED::containsKey).toList();
        for (String module : others) {
            OFFERED.get(module).forEach((name, bytes) -> Resources.addInPart(module, name, bytes));
        }
        OFFERED.clear();
        return String.join("\n", others);
    }

    /** Does now what would otherwise take each run longer with so many modules. */
    private static void rehearse() {
        Boot.mainThread.adopt();
        Modules.bootLayer();
        Preload.formatNumbers();
    }

    private static void addLibraryResource(String module, String name, int address, int length) {
        Resources.addToLibrary(module, name, new ImageBytes(address, length));
    }

    private static void addResource(String name, int address, int length) {
        Resources.addToClassPath(name, new ImageBytes(address, length));
        CharsetPatch.hasProviders |= name.equals("META-INF/services/java.nio.charset.spi.CharsetProvider");
    }

    private static void addModuleFile(String module, String name, int address, int length) throws Failure {
        addLibraryResource(module, name, address, length);
        addOutline(module, name, address, length);
        MODULE_FILES.put(module, "whole");
    }

    /** Adds a file to the {@code jrt:} file system alone, in place of any that is there. */
    private static void addOutline(String module, String name, int address, int length) throws Failure {
        MODULE_FILES.put(module, "outlines");
        FileTree.installOver("/jdk/modules/" + module + "/" + name, new RegularFile(new ImageBytes(address, length)));
    }

    /** What the {@code jrt:} file system has of the module: "whole", "outlines" or null. */
    private static String filesOf(String module) {
        return MODULE_FILES.get(module);
    }

    /** The first three are absolute paths between colons: every element, those of the class path, and the modules. */
    private static void setClassPath(String all, String named, String modulePath, String addedModules) {
        ClassPath.set(all);
        SystemProperties.define("java.class.path", named);
        if (!modulePath.isEmpty()) {
            SystemProperties.define("jdk.module.path", modulePath);
            ModulePath.set(modulePath, addedModules);
        }
        CharsetPatch.hasProviders = true;
    }

    /** Returns null, or why the file cannot go there. A path that ends in a slash is of an empty folder. */
    private static String addFile(String path, int address, int length) {
        try {
            if (path.endsWith("/")) {
                FileTree.installFolder(path);
            } else {
                FileTree.install(path, new RegularFile(new ImageBytes(address, length)));
            }
            return null;
        } catch (Failure e) {
            return e.errno == Errno.EXISTS ? "that name is taken" : "part of that path is a file";
        }
    }

    private static String missingModule() {
        return Modules.missing();
    }

    /** A line for each provider of a service in the JDK's modules: the service, a space and the provider. */
    private static String providers() {
        StringBuilder lines = new StringBuilder();
        for (String module : Resources.modules()) {
            for (ModuleDescriptor.Provides provides : Modules.descriptor(module).provides()) {
                for (String provider : provides.providers()) {
                    lines.append(provides.service()).append(' ').append(provider).append('\n');
                }
            }
        }
        return lines.toString();
    }

    /** A line for each of {@code lines} that names a charset: that name, a space and the charset's class. */
    private static String charsets(String lines) {
        StandardCharsetsPatch charsets = new StandardCharsetsPatch();
        StringBuilder found = new StringBuilder();
        for (String name : lines.split("\n")) {
            String className = charsets.classNameOf(name);
            if (className != null) {
                found.append(name).append(' ').append(className).append('\n');
            }
        }
        return found.toString();
    }

    private static void defineModules() {
        if (!Modules.define()) {
            return;
        }
        CharsetPatch.hasProviders |= Resources.modules().contains("jdk.charsets");
        if (Resources.modules().contains("jdk.localedata")) {
            LocaleProviderAdapterPatch.forgetAdapters();
        }
    }
}
