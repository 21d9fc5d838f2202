package dalvik.system;

import burin.vm.DexImage;
import java.io.File;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Enumeration;
import java.util.List;

/** A DEX file, jar or APK from which a loader of your own can define classes. */
public final class DexFile {
    private final String name;
    private volatile List<DexImage> images;

    /** Reads and validates a file. */
    public DexFile(File file) throws IOException {
        name = file.getPath();
        images = DexPath.read(file);
    }

    /** Reads and validates the file at a path. */
    public DexFile(String path) throws IOException {
        this(new File(path));
    }

    /** Its path. */
    public String getName() {
        return name;
    }

    /** The binary names of its classes. */
    public Enumeration<String> entries() {
        List<String> names = new ArrayList<>();
        images.forEach(image -> Collections.addAll(names, image.classNames()));
        return Collections.enumeration(names);
    }

    /** Defines a class in {@code loader}, or returns null if the file lacks it. The name may have dots or slashes. */
    public Class<?> loadClass(String className, ClassLoader loader) {
        for (DexImage image : images) {
            Class<?> defined = image.define(loader, className.replace('/', '.'));
            if (defined != null) {
                return defined;
            }
        }
        return null;
    }

    /** Lets go of the file. The classes that were defined from it stay usable. */
    public void close() throws IOException {
        images = List.of();
    }

    @Override
    public String toString() {
        return name;
    }
}
