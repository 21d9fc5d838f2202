package jdk.internal.util;

import burin.patch.Only;
import burin.patch.Patch;
import burin.patch.Replace;
import burin.patch.Shadow;
import jdk.internal.misc.VMPatch;

/** Lets {@code -D} change the properties that the JDK copies at start-up, which is offline. */
@Patch("jdk.internal.util.StaticProperty")
public final class StaticPropertyPatch {
    @Shadow(mutable = true) private static String USER_HOME;
    @Shadow(mutable = true) private static String USER_DIR;
    @Shadow(mutable = true) private static String USER_NAME;
    @Shadow(mutable = true) private static String JAVA_IO_TMPDIR;
    @Shadow(mutable = true) private static String JDK_SERIAL_FILTER;
    @Shadow(mutable = true) private static String JDK_SERIAL_FILTER_FACTORY;

    /** Copies them again. */
    public static void refresh() {
        USER_HOME = System.getProperty("user.home");
        USER_DIR = System.getProperty("user.dir");
        USER_NAME = System.getProperty("user.name");
        JAVA_IO_TMPDIR = System.getProperty("java.io.tmpdir");
        JDK_SERIAL_FILTER = System.getProperty("jdk.serialFilter");
        JDK_SERIAL_FILTER_FACTORY = System.getProperty("jdk.serialFilterFactory");
    }

    @Only({21, 25})
    @Replace
    public static String fileEncoding() {
        return VMPatch.savedProps.get("file.encoding");
    }
}
