package burin.vm;

import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.util.List;
import java.util.jar.JarFile;
import java.util.jar.Manifest;
import sun.net.www.ParseUtil;

/**
 * The jars and folders that the image was built from, which are in its file system.
 *
 * <p>The classes themselves are in the image as DEX. The JDK's own code reads these files for all the rest: resources,
 * and where a class came from. A shrunk image has no such files, and only a {@linkplain Resources table} of resources.
 */
public final class ClassPath {
    // Not final, so that an initialiser that asks is left for the board.
    private static String[] paths;
    private static volatile Element[] elements;

    private ClassPath() {}

    /** A jar or a folder, which is opened when it is first searched. */
    public static final class Element {
        /** The {@code file:} URL of the jar or the folder. */
        public final URL location;
        private final File file;
        private final URLClassLoader finder;

        Element(String path) throws IOException {
            file = new File(path);
            location = ParseUtil.fileToEncodedURL(file);
            finder = new URLClassLoader(new URL[] {location}, null);
        }

        /** A jar's {@code Class-Path} is followed by the elements that come after it, and not by the jar itself. */
        private URL find(String name) {
            URL found = finder.findResource(name);
            boolean isOwn = found != null && (file.isDirectory() || found.getPath().startsWith(location + "!/"));
            return isOwn ? found : null;
        }

        /** A jar's manifest, or null. */
        public Manifest manifest() throws IOException {
            if (file.isDirectory()) {
                return null;
            }
            try (JarFile jar = new JarFile(file, false)) {
                return jar.getManifest();
            }
        }
    }

    /** {@code all} is the absolute paths, between colons. */
    static void set(String all) {
        paths = all.isEmpty() ? new String[0] : all.split(":");
    }

    /** Whether the image has the files. */
    public static boolean exists() {
        return paths != null;
    }

    private static Element[] elements() {
        Element[] known = elements;
        if (known == null) {
            known = new Element[paths.length];
            for (int i = 0; i < known.length; i++) {
                try {
                    known[i] = new Element(paths[i]);
                } catch (IOException e) {
                    throw new UncheckedIOException(e);
                }
            }
            elements = known;
        }
        return known;
    }

    /** Adds the resources of this name to {@code found}, in order, until that has {@code limit} of them. */
    static void find(String name, List<URL> found, int limit) {
        for (Element element : elements()) {
            URL url = found.size() < limit ? element.find(name) : null;
            if (url != null) {
                found.add(url);
            }
        }
    }

    /** The element that has the class file of {@code type}, or null. A lambda is where its host is. */
    public static Element sourceOf(Class<?> type) {
        String name = (type.isHidden() ? type.getNestHost() : type).getName().replace('.', '/') + ".class";
        for (Element element : elements()) {
            if (element.find(name) != null) {
                return element;
            }
        }
        return null;
    }
}
