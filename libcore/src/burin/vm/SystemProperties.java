package burin.vm;

import java.nio.charset.CharsetPatch;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.LocalePatch;
import java.util.Map;
import java.util.Properties;
import java.util.Set;
import jdk.internal.misc.VMPatch;
import jdk.internal.util.StaticPropertyPatch;
import sun.util.locale.provider.LocaleProviderAdapterPatch;

/**
 * The system properties: those that the image is built with, and those that {@code -D} adds on the board.
 *
 * <p>The library starts offline, so it has acted on some properties before any {@code -D}. For those that programs
 * set, it is made to act again. For any other that it has read, a warning says that the option came too late.
 */
public final class SystemProperties {
    private static final String DEFAULTS = """
        file.encoding=UTF-8
        file.separator=/
        java.class.path=
        java.home=/jdk
        java.io.tmpdir=/tmp
        java.library.path=/lib
        java.vm.info=bare metal
        java.vm.name=burin
        java.vm.specification.name=Java Virtual Machine Specification
        java.vm.specification.vendor=Oracle Corporation
        java.vm.vendor=burin
        jdk.debug=release
        native.encoding=UTF-8
        os.arch=aarch64
        os.name=burin
        os.version=1.0
        path.separator=:
        sun.arch.data.model=64
        sun.boot.library.path=/jdk/lib
        sun.cpu.endian=little
        sun.io.unicode.encoding=UnicodeLittle
        sun.jnu.encoding=UTF-8
        sun.nio.MaxDirectMemorySize=0
        user.dir=/
        user.home=/
        user.language=en
        user.name=root
        """;

    /** How the names start of the properties that {@link #apply} can bring into effect. */
    private static final List<String> REFRESHED = List.of("user.", "line.separator", "file.encoding", "java.io.tmpdir",
            "sun.stdout.encoding", "sun.stderr.encoding", "stdout.encoding", "stderr.encoding",
            "java.locale.providers");

    /** The other properties that were read offline. */
    private static final Set<String> SETTLED = new HashSet<>();

    private SystemProperties() {}

    /** The properties before any {@code -D}. */
    public static Map<String, String> defaults() {
        Map<String, String> properties = new HashMap<>();
        for (String definition : DEFAULTS.split("\n")) {
            properties.put(key(definition), value(definition));
        }
        properties.put("line.separator", "\n");
        properties.put("java.vm.specification.version", VersionPropsPatch.VERSION_SPECIFICATION);
        properties.put("java.vm.version", VersionPropsPatch.VERSION_SPECIFICATION);
        if (Boot.release >= 21) {
            properties.put("stdout.encoding", "UTF-8");
            properties.put("stderr.encoding", "UTF-8");
        }
        if (Boot.release >= 25) {
            properties.put("stdin.encoding", "UTF-8");
        }
        return properties;
    }

    private static String key(String definition) {
        return definition.substring(0, definition.indexOf('='));
    }

    private static String value(String definition) {
        return definition.substring(definition.indexOf('=') + 1);
    }

    /** Sets a property offline. */
    static void define(String key, String value) {
        VMPatch.savedProps.put(key, value);
        System.getProperties().put(key, value);
    }

    /** Starts to note which properties are read. Returns the real ones, to put back when start-up is over. */
    static Properties watch() {
        Properties real = System.getProperties();
        System.setProperties(new Properties(real) {
            private static final long serialVersionUID = 1;

            @Override
            public String getProperty(String key) {
                if (REFRESHED.stream().noneMatch(key::startsWith)) {
                    SETTLED.add(key);
                }
                return super.getProperty(key);
            }
        });
        return real;
    }

    /** Applies each {@code key=value}, then works out again whatever the library derived from the defaults. */
    static void apply(String[] definitions) {
        boolean changesEncoding = false;
        for (String definition : definitions) {
            String key = key(definition);
            String value = value(definition);
            VMPatch.savedProps.put(key, value);
            if (!value.equals(System.getProperties().put(key, value)) && SETTLED.contains(key)) {
                System.err.println("burin: the class library read " + key + " before -D could set it");
            }
            if (key.equals("java.system.class.loader")) {
                System.err.println("burin: the system class loader cannot be replaced, so " + key + " is ignored");
            }
            changesEncoding |= key.endsWith(".encoding");
            if (key.startsWith("user.language") && !value.equals("en")
                    || key.startsWith("user.country") && !value.equals("US")) {
                Modules.reportIfMissing("jdk.localedata", "the program has a locale other than English");
            }
            if (key.equals("java.locale.providers")) {
                LocaleProviderAdapterPatch.prefer(value);
            }
        }
        SystemPatch.lineSeparator = System.getProperty("line.separator");
        StaticPropertyPatch.refresh();
        LocalePatch.refreshDefault();
        if (changesEncoding) {
            changeEncodings();
        }
    }

    /** A method of its own, since it leads to every charset: {@code --shrink} keeps it only on request. */
    private static void changeEncodings() {
        CharsetPatch.defaultCharset = null;
        SystemPatch.reopenOutput();
    }
}
