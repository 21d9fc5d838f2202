package sun.nio.fs;

import java.nio.file.spi.FileTypeDetector;

/** Replaces the JDK's class, which consults the operating system's MIME tables. */
public final class DefaultFileTypeDetector {
    private DefaultFileTypeDetector() {}

    /** A detector that goes by the JDK's own table of extensions. */
    public static FileTypeDetector create() {
        return new AbstractFileTypeDetector() {};
    }
}
