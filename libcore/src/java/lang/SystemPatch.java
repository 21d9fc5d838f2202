package java.lang;

import burin.patch.Patch;
import burin.patch.Replace;
import burin.patch.Shadow;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.InputStream;
import java.io.PrintStream;

/** The standard streams, which must not be final since the compiler folds final statics, and no security manager. */
@Patch("java.lang.System")
public final class SystemPatch {
    @Shadow(mutable = true) private static InputStream in;
    @Shadow(mutable = true) private static PrintStream out;
    @Shadow(mutable = true) private static PrintStream err;

    /** The JDK's copy of the property. */
    @Shadow public static String lineSeparator;

    /** The JDK's first stage of start-up: properties and streams. */
    @Shadow
    public static native void initPhase1();

    @Shadow
    private static native PrintStream newPrintStream(FileOutputStream stream, String encoding);

    @Replace
    private static void setIn0(InputStream stream) {
        in = stream;
    }

    @Replace
    private static void setOut0(PrintStream stream) {
        out = stream;
    }

    @Replace
    private static void setErr0(PrintStream stream) {
        err = stream;
    }

    /** Makes the output streams again, with the encodings that the properties now name. */
    public static void reopenOutput() {
        out = newPrintStream(new FileOutputStream(FileDescriptor.out), System.getProperty("sun.stdout.encoding"));
        err = newPrintStream(new FileOutputStream(FileDescriptor.err), System.getProperty("sun.stderr.encoding"));
    }

    /** As with {@code -Djava.security.manager=disallow}. A constant lets the compiler drop every permission check. */
    @Replace
    private static boolean allowSecurityManager() {
        return false;
    }
}
