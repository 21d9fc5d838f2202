package burin.vm;

import burin.fs.Failure;
import burin.fs.FileTree;
import burin.fs.RegularFile;

/** What the image builder calls, offline, to name the bytes that it has stored. */
final class Contents {
    private Contents() {}

    private static void addLibraryResource(String module, String name, int address, int length) {
        Resources.addToLibrary(module, name, new ImageBytes(address, length));
    }

    private static void addResource(String name, int address, int length) {
        Resources.addToClassPath(name, new ImageBytes(address, length));
    }

    private static void addFile(String path, int address, int length) throws Failure {
        FileTree.install(path, new RegularFile(new ImageBytes(address, length)));
    }

    /** Called once the resources of more JDK modules have been added. */
    private static void defineModules() {
        Modules.define();
    }
}
