package java.lang;

import burin.patch.Patch;
import burin.patch.Replace;
import java.nio.charset.StandardCharsets;

/** The environment has what {@code --env} gives, and nothing else. */
@Patch("java.lang.ProcessEnvironment")
final class ProcessEnvironmentPatch {
    private static native String[] definitions();

    /** Names and values in turn. The JDK keeps the first of two with one name, so the last definition comes first. */
    @Replace
    private static byte[][] environ() {
        String[] definitions = definitions();
        byte[][] pairs = new byte[2 * definitions.length][];
        for (int i = 0; i < definitions.length; i++) {
            String definition = definitions[definitions.length - 1 - i];
            pairs[2 * i] = definition.substring(0, definition.indexOf('=')).getBytes(StandardCharsets.UTF_8);
            pairs[2 * i + 1] = definition.substring(definition.indexOf('=') + 1).getBytes(StandardCharsets.UTF_8);
        }
        return pairs;
    }
}
