package sun.nio.fs;

import java.nio.file.Path;
import java.nio.file.spi.FileTypeDetector;

/** Replaces the JDK's class, which consults the operating system's MIME tables. */
public final class DefaultFileTypeDetector {
    private DefaultFileTypeDetector() {}

    /** A detector that goes by the JDK's own table of extensions. */
    public static FileTypeDetector create() {
        return new AbstractFileTypeDetector() {
            /** The superclass turns to that table when this finds nothing. */
            @Override
            protected String implProbeContentType(Path file) {
                return null;
            }
        };
    }
}
