package sun.nio.cs;

import burin.patch.Patch;
import burin.patch.Shadow;
import java.util.Map;

/** Tells the image builder which class the JDK would load for a charset. */
@Patch("sun.nio.cs.StandardCharsets")
public final class StandardCharsetsPatch {
    @Shadow
    private native String canonicalize(String name);

    @Shadow
    private native Map<String, String> classMap();

    @Shadow
    private static native String toLower(String name);

    /** The binary name of the class for a charset's name or alias, or null. */
    public String classNameOf(String name) {
        String simpleName = classMap().get(canonicalize(toLower(name)));
        return simpleName == null ? null : "sun.nio.cs." + simpleName;
    }
}
