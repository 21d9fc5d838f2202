package jdk.internal.misc;

import burin.patch.Patch;
import burin.patch.Replace;
import burin.patch.Shadow;
import java.util.Map;

/** What the JDK asks about the VM. */
@Patch("jdk.internal.misc.VM")
public final class VMPatch {
    /** The JDK's copy of the properties at start-up. */
    @Shadow public static Map<String, String> savedProps;

    /** As much as the heap, whose size only the board knows. */
    @Replace
    public static long maxDirectMemory() {
        return Runtime.getRuntime().maxMemory();
    }

    /** There are no options of HotSpot's kind. */
    @Replace
    public static String[] getRuntimeArguments() {
        return new String[0];
    }
}
