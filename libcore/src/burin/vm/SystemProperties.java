package burin.vm;

import java.nio.charset.CharsetPatch;
import java.util.HashMap;
import java.util.LocalePatch;
import java.util.Map;
import jdk.internal.util.StaticPropertyPatch;

/** The system properties: those that the image is built with, and those that {@code -D} adds on the board. */
public final class SystemProperties {
    private static final String DEFAULTS = """
        file.encoding=UTF-8
        file.separator=/
        java.class.path=
        java.home=/jdk
        java.io.tmpdir=/tmp
        java.library.path=
        java.vm.info=bare metal
        java.vm.name=burin
        java.vm.specification.name=Java Virtual Machine Specification
        java.vm.specification.vendor=Oracle Corporation
        java.vm.specification.version=17
        java.vm.vendor=burin
        java.vm.version=17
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

    private SystemProperties() {}

    /** The properties before any {@code -D}. */
    public static Map<String, String> defaults() {
        Map<String, String> properties = new HashMap<>();
        for (String definition : DEFAULTS.split("\n")) {
            define(properties, definition);
        }
        properties.put("line.separator", "\n");
        return properties;
    }

    private static void define(Map<? super String, ? super String> properties, String definition) {
        int equals = definition.indexOf('=');
        properties.put(definition.substring(0, equals), definition.substring(equals + 1));
    }

    /** Applies each {@code key=value}, then works out again whatever the library derived from the defaults. */
    static void apply(String[] definitions) {
        boolean changesEncoding = false;
        for (String definition : definitions) {
            define(System.getProperties(), definition);
            define(jdk.internal.misc.VMPatch.savedProps, definition);
            changesEncoding |= definition.contains(".encoding=");
        }
        SystemPatch.lineSeparator = System.getProperty("line.separator");
        StaticPropertyPatch.refresh();
        LocalePatch.refreshDefault();
        if (changesEncoding) {
            CharsetPatch.defaultCharset = null;
            SystemPatch.reopenOutput();
        }
    }
}
