package java.lang;

import burin.patch.Only;
import burin.patch.Patch;
import burin.patch.Replace;
import burin.patch.Shadow;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.PrintStream;

/** The standard streams, which must not be final since the compiler folds final statics, and no security manager. */
@Patch("java.lang.System")
public final class SystemPatch {
    @Shadow(mutable = true) private static InputStream in;
    @Shadow(mutable = true) private static PrintStream out;
    @Shadow(mutable = true) private static PrintStream err;

    /** The JDK's copy of the property. */
    @Shadow public static String lineSeparator;

    /** Shares the internals of this package with the rest of the library. */
    @Shadow
    public static native void setJavaLangAccess();

    /** The JDK's first stage of start-up: properties and streams. */
    @Shadow
    public static native void initPhase1();

    @Shadow
    private static native PrintStream reopen(FileDescriptor descriptor, String name);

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
        out = reopen(FileDescriptor.out, "stdout");
        err = reopen(FileDescriptor.err, "stderr");
    }

    /** As with {@code -Djava.security.manager=disallow}. A constant lets the compiler drop every permission check. */
    @Only({17, 21})
    @Replace
    private static boolean allowSecurityManager() {
        return false;
    }
}

@Only(17)
@Patch("java.lang.System")
final class SystemPatch17 {
    @Shadow
    private static native PrintStream newPrintStream(FileOutputStream stream, String encoding);

    private static PrintStream reopen(FileDescriptor descriptor, String name) {
        return newPrintStream(new FileOutputStream(descriptor), System.getProperty("sun." + name + ".encoding"));
    }
}

@Only({21, 25})
@Patch("java.lang.System")
final class SystemPatch21 {
    @Shadow
    private static native PrintStream newPrintStream(OutputStream stream, String encoding);

    private static PrintStream reopen(FileDescriptor descriptor, String name) {
        String encoding = System.getProperty("sun." + name + ".encoding", System.getProperty(name + ".encoding"));
        return newPrintStream(new FileOutputStream(descriptor), encoding);
    }
}
