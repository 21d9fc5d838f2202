package burin.vm;

import java.net.MalformedURLException;
import java.net.URI;
import java.net.URISyntaxException;
import java.net.URL;
import java.net.URLDecoder;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;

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

    /** The modules that the image has whole. Of the others in {@code library} it has only a few resources. */
    private static Set<String> whole = new HashSet<>();
    /** Null in most images. */
    static Reserve reserve;

    /** Has the JDK's files that the image lacks. */
    interface Reserve {
        /** A class file or a resource, or null. */
        ImageBytes find(String module, String name);

        Stream<String> list(String module);
    }

    private Resources() {}

    /** Adds a resource of a module that the image has whole. */
    static void addToLibrary(String module, String name, ImageBytes bytes) {
        whole.add(module);
        addInPart(module, name, bytes);
    }

    /** Adds a resource of a module that is otherwise in the {@link #reserve}. */
    static void addInPart(String module, String name, ImageBytes bytes) {
        library.computeIfAbsent(module, absent -> new HashMap<>()).put(name, bytes);
    }

    static void addToClassPath(String name, ImageBytes bytes) {
        classPath.computeIfAbsent(name, absent -> new ArrayList<>(1)).add(bytes);
    }

    /** The names of the JDK modules that the program has. */
    static Set<String> modules() {
        return library.keySet();
    }

    /** Those of them that are in the image. */
    static Set<String> wholeModules() {
        return whole;
    }

    /** A resource of a JDK module, or null. */
    public static ImageBytes bytesInModule(String module, String name) {
        ImageBytes found = library.containsKey(module) ? library.get(module).get(name) : null;
        if (found == null && reserve != null && (name.endsWith(".class") || !whole.contains(module))) {
            return reserve.find(module, name);
        }
        return found;
    }

    static Stream<String> namesInModule(String module) {
        expectClassFiles();
        return reserve == null ? library.get(module).keySet().stream() : reserve.list(module);
    }

    /** Says how to get the JDK's class files into the image, unless the program has them. */
    private static void expectClassFiles() {
        if (reserve == null && bytesInModule("java.base", "java/lang/Object.class") == null) {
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
        // Every search for a resource of the program's comes here first, and must not start up the disk.
        String owner = reserve == null ? null : ownerOf(name);
        for (String module : modules()) {
            boolean mayHaveIt = reserve == null || module.equals(owner) || library.get(module).containsKey(name);
            URL url = mayHaveIt ? inModule(module, name) : null;
            if (url != null) {
                found.add(url);
            }
        }
        return found;
    }

    /** The module of the innermost package that a resource lies in or below, or null. */
    private static String ownerOf(String name) {
        for (int end = name.lastIndexOf('/'); end > 0; end = name.lastIndexOf('/', end - 1)) {
            Module module = Modules.ofPackage(name.substring(0, end).replace('/', '.'));
            if (module != null) {
                return module.getName();
            }
        }
        return null;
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
