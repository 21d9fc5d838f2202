package burin.modules.java_prefs;

import burin.patch.Patch;
import burin.patch.Replace;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermission;
import java.util.EnumSet;
import java.util.Set;

/**
 * The three system calls of the preferences' store. Its file locks only keep other processes out, and there are none.
 */
@Patch("java.util.prefs.FileSystemPreferences")
final class FileSystemPreferencesPatch {
    private static final int EIO = 5;
    /** Any handle but zero means that the lock is held. */
    private static final int HANDLE = 1;

    @Replace
    private static int chmod(String file, int mode) {
        Set<PosixFilePermission> permissions = EnumSet.allOf(PosixFilePermission.class);
        // They are declared from the mode's highest bit to its lowest.
        permissions.removeIf(permission -> (mode & (0400 >> permission.ordinal())) == 0);
        try {
            Files.setPosixFilePermissions(Path.of(file), permissions);
            return 0;
        } catch (IOException e) {
            return EIO;
        }
    }

    @Replace
    private static int[] lockFile0(String file, int mode, boolean isShared) {
        return new int[] {HANDLE, 0};
    }

    @Replace
    private static int unlockFile0(int handle) {
        return 0;
    }
}
