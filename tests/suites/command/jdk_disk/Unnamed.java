import java.io.InputStream;
import java.lang.module.ModuleReader;
import java.net.URL;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.spi.FileSystemProvider;
import java.security.Security;
import java.text.NumberFormat;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.ServiceLoader;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Phaser;

/** Reaches for the JDK's modules in ways that a build cannot see. Each argument names a part to run. */
public class Unnamed {
    /** No string here looks like the name of a class. */
    static Class<?> load(String words) throws ClassNotFoundException {
        return Class.forName(words.replace(' ', '.'));
    }

    static Object call(Class<?> type, String method, String argument) throws Exception {
        return type.getMethod(method, String.class).invoke(null, argument);
    }

    public static void modules() throws Exception {
        System.out.println(ModuleLayer.boot().modules().stream().map(Module::getName).sorted().toList());
        try (ModuleReader reader = ModuleLayer.boot().configuration().findModule("java.sql").get().reference().open()) {
            System.out.println(reader.list().sorted().toList());
        }
    }

    public static void services() throws Exception {
        System.out.println(Arrays.toString((Object[]) Security.class.getMethod("getProviders").invoke(null)));
        System.out.println(FileSystemProvider.installedProviders().stream().map(it -> it.getScheme()).sorted().toList());
        ServiceLoader<?> tools = ServiceLoader.load(load("java util spi ToolProvider"));
        System.out.println(tools.stream().map(provider -> provider.type().getName()).sorted().toList());
        System.out.println(Arrays.toString("Hi".getBytes((Charset) call(Charset.class, "forName", "IBM1047"))));
        Locale german = (Locale) call(Locale.class, "forLanguageTag", "de-DE");
        System.out.println(NumberFormat.getInstance(german).format(1234.5) + " " + german.getDisplayLanguage(german));
        System.out.println(System.getLogger("a").getClass().getModule());
    }

    public static void classes() throws Exception {
        Class<?> date = load("java sql Date");
        System.out.println(call(date, "valueOf", "2001-02-03") + " " + date.getModule() + " " + date.getSuperclass());
        // libcore patches this module, and its natives are burin's.
        Object runtime = load("java lang management ManagementFactory").getMethod("getRuntimeMXBean").invoke(null);
        System.out.println((Long) load("java lang management RuntimeMXBean").getMethod("getUptime").invoke(runtime) >= 0);
        try {
            load("java sql Nothing");
        } catch (ClassNotFoundException e) {
            System.out.println(e);
        }
    }

    public static void resources() throws Exception {
        for (URL url : List.of(Object.class.getResource("Object.class"),
                ClassLoader.getSystemResource("java sql Date".replace(' ', '/') + ".class"),
                new java.net.URI("jrt", "/java.desktop/com/sun/java/swing/plaf/motif/icons/Error.gif", null).toURL())) {
            try (InputStream content = url.openStream()) {
                System.out.println(url + " " + Arrays.hashCode(content.readAllBytes()));
            }
        }
        Path file = Path.of(new java.net.URI("jrt", "/java.sql/module-info.class", null));
        System.out.println(file + " " + Arrays.hashCode(Files.readAllBytes(file)));
        System.out.println(Files.size(Path.of(System.getProperty("java.home"), "lib", "modules")));
    }

    public static void race() throws Exception {
        Set<Class<?>> found = ConcurrentHashMap.newKeySet();
        Thread[] threads = new Thread[4];
        Phaser start = new Phaser(threads.length);
        for (int i = 0; i < threads.length; i++) {
            threads[i] = new Thread(() -> {
                for (String name : "Date Time Timestamp Types SQLWarning Connection".split(" ")) {
                    start.arriveAndAwaitAdvance();
                    try {
                        found.add(load("java sql " + name));
                    } catch (ClassNotFoundException e) {
                        System.out.println(e);
                    }
                }
            });
            threads[i].start();
        }
        for (Thread thread : threads) {
            thread.join();
        }
        System.out.println(found.stream().map(Class::getName).sorted().toList());
    }

    public static void interrupted() throws Exception {
        Thread.currentThread().interrupt();
        System.out.println(load("java sql Time") + " " + Thread.interrupted() + " " + load("java sql Types"));
    }

    static Class<?> loadAtTheBottom(String name) throws Exception {
        try {
            return loadAtTheBottom(name);
        } catch (StackOverflowError e) {
            return Class.forName(name, false, ClassLoader.getSystemClassLoader());
        }
    }

    public static void deep() throws Exception {
        System.out.println(loadAtTheBottom("javax xml XMLConstants".replace(' ', '.')) + " " + load("java sql Types"));
    }

    public static void main(String[] parts) throws Exception {
        for (String part : parts) {
            Unnamed.class.getMethod(part).invoke(null);
        }
    }
}
