package burin.vm;

import java.net.MalformedURLException;
import java.net.URI;
import java.net.URISyntaxException;
import java.net.URL;
import java.net.URLDecoder;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;

/**
 * The resources in the image, and their URLs.
 *
 * <p>The library's are {@code jrt:/MODULE/NAME}, as on any JVM. The program's are found on the {@link ClassPath}, or in
 * a shrunk image in a table here. Those are {@code classpath:/NAME}; where several inputs have one name, the later ones
 * add {@code ?1}, {@code ?2} and so on. Such a URL opens in any image. The tables change only offline.
 */
public final class Resources {
    private static final String LIBRARY_PROTOCOL = "jrt";
    private static final String CLASS_PATH_PROTOCOL = "classpath";

    // Not final, so that an initialiser that looks for a resource is left for the board, where all of them are.
    private static Map<String, Map<String, ImageBytes>> library = new LinkedHashMap<>();
    private static Map<String, List<ImageBytes>> classPath = new HashMap<>();

    private Resources() {}

    static void addToLibrary(String module, String name, ImageBytes bytes) {
        library.computeIfAbsent(module, absent -> new HashMap<>()).put(name, bytes);
    }

    static void addToClassPath(String name, ImageBytes bytes) {
        classPath.computeIfAbsent(name, absent -> new ArrayList<>(1)).add(bytes);
    }

    /** The names of the JDK modules in the image. */
    static Set<String> modules() {
        return library.keySet();
    }

    /** A resource of a JDK module, or null. */
    public static ImageBytes bytesInModule(String module, String name) {
        return library.containsKey(module) ? library.get(module).get(name) : null;
    }

    static Set<String> namesInModule(String module) {
        return library.get(module).keySet();
    }

    /** Says how to get the JDK's class files into the image, unless it has them. */
    public static void expectClassFiles() {
        if (bytesInModule("java.base", "java/lang/Object.class") == null) {
            Modules.reportIfMissing("jdk.compiler",
                    "the program reads the JDK's class files, which come with its compiler");
        }
    }

    /** The URL of a resource of a JDK module, or null. */
    public static URL inModule(String module, String name) {
        if (bytesInModule(module, name) != null) {
            return url(LIBRARY_PROTOCOL, module + "/" + name, 0);
        }
        if (ClassPath.exists() && name.endsWith(".class") && name.startsWith("java/")) {
            expectClassFiles();
        }
        return null;
    }

    /** The resources of this name in any JDK module. */
    public static List<URL> inLibrary(String name) {
        List<URL> found = new ArrayList<>();
        for (String module : modules()) {
            URL url = inModule(module, name);
            if (url != null) {
                found.add(url);
            }
        }
        return found;
    }

    /** The program's resources of this name, in class-path order, but no more than {@code limit} of them. */
    public static List<URL> onClassPath(String name, int limit) {
        List<URL> found = new ArrayList<>();
        for (int index = 0; index < Math.min(classPath.getOrDefault(name, List.of()).size(), limit); index++) {
            found.add(url(CLASS_PATH_PROTOCOL, name, index));
        }
        if (ClassPath.exists()) {
            ClassPath.find(name, found, limit);
        }
        return found;
    }

    /** The file or jar entry that a {@code classpath:} URL stands for, if the image has the class path itself. */
    static URL realOf(URL url) {
        if (!ClassPath.exists() || !url.getProtocol().equals(CLASS_PATH_PROTOCOL) || !url.getPath().startsWith("/")) {
            return null;
        }
        List<URL> candidates = new ArrayList<>();
        ClassPath.find(pathOf(url), candidates, Integer.MAX_VALUE);
        return chosen(candidates, url);
    }

    private static String pathOf(URL url) {
        return URLDecoder.decode(url.getPath().replace("+", "%2B"), StandardCharsets.UTF_8).substring(1);
    }

    /** The candidate that the query of {@code url} picks, or null. */
    private static <T> T chosen(List<T> candidates, URL url) {
        for (int index = 0; index < candidates.size(); index++) {
            if (Objects.equals(url.getQuery(), index == 0 ? null : Integer.toString(index))) {
                return candidates.get(index);
            }
        }
        return null;
    }

    private static URL url(String protocol, String path, int index) {
        try {
            String file = new URI(null, "", "/" + path, null, null).getRawPath() + (index == 0 ? "" : "?" + index);
            return new URL(protocol, "", -1, file, new ResourceHandler());
        } catch (MalformedURLException | URISyntaxException e) {
            throw new InternalError(e);
        }
    }

    /** What a URL of either protocol names, or null. */
    static ImageBytes at(URL url) {
        if (!url.getPath().startsWith("/")) {
            return null;
        }
        String path = pathOf(url);
        if (url.getProtocol().equals(LIBRARY_PROTOCOL)) {
            int slash = path.indexOf('/');
            return slash < 0 ? null : bytesInModule(path.substring(0, slash), path.substring(slash + 1));
        }
        return chosen(classPath.getOrDefault(path, List.of()), url);
    }
}
