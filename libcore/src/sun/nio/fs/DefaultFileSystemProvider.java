package sun.nio.fs;

import burin.fs.nio.TreeFileSystem;
import java.nio.file.FileSystem;

/** Replaces the JDK's class, which names the file system of the JDK's own operating system. */
public final class DefaultFileSystemProvider {
    private DefaultFileSystemProvider() {}

    /** The default file system. */
    public static FileSystem theFileSystem() {
        return TreeFileSystem.INSTANCE;
    }

    /** The JDK's translation of a glob, which only this package can reach. */
    public static String globToRegex(String glob) {
        return Globs.toUnixRegexPattern(glob);
    }
}
