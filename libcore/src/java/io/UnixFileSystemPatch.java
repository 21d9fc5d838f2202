package java.io;

import burin.fs.Access;
import burin.fs.Errno;
import burin.fs.Facts;
import burin.fs.Failure;
import burin.fs.FileTree;
import burin.fs.Moment;
import burin.fs.Volume;
import burin.patch.Patch;
import burin.patch.Replace;
import burin.patch.Shadow;
import java.nio.file.Path;
import jdk.internal.util.StaticProperty;

/** Points {@link File} at the file tree. */
@Patch("java.io.UnixFileSystem")
final class UnixFileSystemPatch {
    @Shadow
    public native String resolve(String parent, String child);

    /** The JDK keeps a copy of the working directory, which would be the one from before any {@code -D}. */
    @Replace
    public String resolve(File file) {
        return file.isAbsolute() ? file.getPath() : resolve(StaticProperty.userDir(), file.getPath());
    }

    /** The real path of as much as exists, then the rest with its dots collapsed. */
    @Replace
    private String canonicalize0(String path) {
        for (int end = path.length(); ; end = path.lastIndexOf('/', end - 1)) {
            try {
                return Path.of(FileTree.realPath(path.substring(0, Math.max(end, 1))), path.substring(end))
                        .normalize()
                        .toString();
            } catch (Failure e) {
                if (end <= 0) {
                    return path;
                }
            }
        }
    }

    @Replace
    public int getBooleanAttributes0(File file) {
        Facts facts = FileTree.find(file.getPath());
        return facts == null ? 0 : java.io.FileSystem.BA_EXISTS
                | (facts.isFile() ? java.io.FileSystem.BA_REGULAR : 0)
                | (facts.isDirectory() ? java.io.FileSystem.BA_DIRECTORY : 0);
    }

    @Replace(formerly = "checkAccess")
    private boolean checkAccess0(File file, int access) {
        try {
            return access == java.io.FileSystem.ACCESS_WRITE
                    ? !FileTree.volumeOf(file.getPath()).isReadOnly()
                    : FileTree.get(file.getPath(), true).isExecutable() || access == java.io.FileSystem.ACCESS_READ;
        } catch (Failure e) {
            return false;
        }
    }

    @Replace(formerly = "getLastModifiedTime")
    private long getLastModifiedTime0(File file) {
        Facts facts = FileTree.find(file.getPath());
        return facts == null ? 0 : facts.modified().millis();
    }

    @Replace(formerly = "setLastModifiedTime")
    private boolean setLastModifiedTime0(File file, long time) {
        try {
            FileTree.change(file.getPath(), true, -1, Moment.ofMillis(time), null, null);
            return true;
        } catch (Failure e) {
            return false;
        }
    }

    @Replace(formerly = "getLength")
    private long getLength0(File file) {
        Facts facts = FileTree.find(file.getPath());
        return facts == null ? 0 : facts.size();
    }

    /** {@code access} is one of Unix's three bits. */
    @Replace(formerly = "setPermission")
    private boolean setPermission0(File file, int access, boolean enable, boolean ownerOnly) {
        try {
            int bits = access * (ownerOnly ? 0100 : 0111);
            int old = FileTree.get(file.getPath(), true).permissions();
            FileTree.change(file.getPath(), true, enable ? old | bits : old & ~bits, null, null, null);
            return true;
        } catch (Failure e) {
            return false;
        }
    }

    @Replace(formerly = "setReadOnly")
    private boolean setReadOnly0(File file) {
        return ((java.io.FileSystem) (Object) this).setPermission(file, java.io.FileSystem.ACCESS_WRITE, false, false);
    }

    @Replace(formerly = "createFileExclusively")
    private boolean createFileExclusively0(String path) throws IOException {
        try {
            FileTree.open(path, Access.WRITE | Access.CREATE | Access.EXCLUSIVE, 0644).close();
            return true;
        } catch (Failure e) {
            if (e.errno == Errno.EXISTS) {
                return false;
            }
            throw new IOException(e.getMessage());
        }
    }

    @Replace(formerly = "createDirectory")
    private boolean createDirectory0(File file) {
        try {
            FileTree.makeDirectory(file.getPath(), 0755);
            return true;
        } catch (Failure e) {
            return false;
        }
    }

    @Replace
    private boolean delete0(File file) {
        try {
            FileTree.delete(file.getPath());
            return true;
        } catch (Failure e) {
            return false;
        }
    }

    @Replace
    private boolean rename0(File from, File to) {
        try {
            FileTree.rename(from.getPath(), to.getPath());
            return true;
        } catch (Failure e) {
            return false;
        }
    }

    @Replace(formerly = "list")
    private String[] list0(File directory) {
        try {
            return FileTree.list(directory.getPath());
        } catch (Failure e) {
            return null;
        }
    }

    @Replace(formerly = "getSpace")
    private long getSpace0(File file, int kind) {
        try {
            Volume.Space space = FileTree.volumeOf(file.getPath()).space();
            return kind == java.io.FileSystem.SPACE_TOTAL ? space.total() : space.free();
        } catch (Failure e) {
            return 0;
        }
    }

    @Replace
    private long getNameMax0(String path) {
        return FileTree.MAX_NAME;
    }
}
