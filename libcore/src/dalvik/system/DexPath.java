package dalvik.system;

import burin.vm.DexImage;
import java.io.File;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;

/** Reads the DEX files in one element of a search path. */
final class DexPath {
    private DexPath() {}

    static boolean isArchive(File file) throws IOException {
        try (InputStream in = new FileInputStream(file)) {
            return in.read() == 'P' && in.read() == 'K';
        }
    }

    /** The file itself, or {@code classes.dex}, {@code classes2.dex} and so on if it is a jar or an APK. */
    static List<DexImage> read(File file) throws IOException {
        List<DexImage> images = new ArrayList<>();
        if (!isArchive(file)) {
            images.add(read(new FileInputStream(file), file.getPath()));
            return images;
        }
        try (ZipFile archive = new ZipFile(file)) {
            ZipEntry entry = archive.getEntry("classes.dex");
            if (entry == null) {
                throw new IOException(file + " has no classes.dex; `burin dex` makes one from class files");
            }
            for (; entry != null; entry = archive.getEntry("classes" + (images.size() + 1) + ".dex")) {
                images.add(read(archive.getInputStream(entry), file + "!" + entry.getName()));
            }
        }
        return images;
    }

    private static DexImage read(InputStream source, String name) throws IOException {
        try (source) {
            return DexImage.of(ByteBuffer.wrap(source.readAllBytes()));
        } catch (IOException cause) {
            throw new IOException(name + ": " + cause.getMessage(), cause);
        }
    }
}
