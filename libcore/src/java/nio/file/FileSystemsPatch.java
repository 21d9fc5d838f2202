package java.nio.file;

import burin.fs.nio.TreeFileSystem;
import burin.patch.Patch;
import burin.patch.Replace;

/** Makes the file tree the default file system. */
@Patch("java.nio.file.FileSystems")
final class FileSystemsPatch {
    @Replace
    public static FileSystem getDefault() {
        return TreeFileSystem.INSTANCE;
    }
}
