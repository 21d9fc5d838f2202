package burin.vm;

import burin.fs.Errno;
import burin.fs.Failure;
import burin.fs.FileTree;
import burin.fs.RegularFile;
import sun.util.locale.provider.LocaleProviderAdapterPatch;

/** What the image builder calls, offline, to name the bytes that it has stored. */
final class Contents {
    private Contents() {}

    private static void addLibraryResource(String module, String name, int address, int length) {
        Resources.addToLibrary(module, name, new ImageBytes(address, length));
    }

    private static void addResource(String name, int address, int length) {
        Resources.addToClassPath(name, new ImageBytes(address, length));
    }

    /** Returns null, or why the file cannot go there. */
    private static String addFile(String path, int address, int length) {
        try {
            FileTree.install(path, new RegularFile(new ImageBytes(address, length)));
            return null;
        } catch (Failure e) {
            return e.errno == Errno.EXISTS ? "that name is taken" : "part of that path is a file";
        }
    }

    private static String missingModule() {
        return Modules.missing();
    }

    private static void defineModules() {
        Modules.define();
        if (Resources.modules().contains("jdk.localedata")) {
            LocaleProviderAdapterPatch.forgetAdapters();
        }
    }
}
