package burin.modules.jdk_management;

import burin.patch.Patch;
import burin.patch.Replace;
import burin.patch.Shadow;
import com.sun.management.VMOption.Origin;
import java.util.Map;

/**
 * Those of HotSpot's options that libraries read to work out the size of an object, or of the heap. None can be set.
 */
@Patch("com.sun.management.internal.Flag")
final class FlagPatch {
    @Shadow
    FlagPatch(String name, Object value, boolean isWriteable, boolean isExternal, Origin origin) {}

    private static Map<String, Object> values() {
        return Map.of("UseCompressedOops", true, "UseCompressedClassPointers", true, "ObjectAlignmentInBytes", 8L,
                "CompactStrings", true, "MaxHeapSize", Runtime.getRuntime().maxMemory(), "MaxDirectMemorySize", 0L);
    }

    @Replace
    private static void initialize() {}

    @Replace
    private static String[] getAllFlagNames() {
        return values().keySet().toArray(new String[0]);
    }

    @Replace
    private static int getInternalFlagCount() {
        return values().size();
    }

    @Replace
    private static int getFlags(String[] names, FlagPatch[] flags, int room) {
        int count = 0;
        for (String name : names == null ? getAllFlagNames() : names) {
            Object value = values().get(name);
            if (value != null && count < room) {
                flags[count++] = new FlagPatch(name, value, false, false, Origin.DEFAULT);
            }
        }
        return count;
    }
}
