package burin.vm;

import burin.fs.Failure;
import burin.fs.FileTree;
import burin.fs.RegularFile;
import java.nio.ByteBuffer;
import java.util.Set;
import java.util.stream.Stream;
import jdk.internal.jimage.ImageLocation;
import jdk.internal.jimage.ImageReaderFactory;

/**
 * The JDK's {@code lib/modules}, which {@code burin run} attaches to the machine as a disk.
 *
 * <p>That file starts with an index of every class and resource of the JDK. The JDK's own reader is given a copy of the
 * index, and reads everything else from the disk as it is asked for.
 */
public final class JdkDisk implements Resources.Reserve {
    private static final String PATH = "/jdk/lib/modules";
    /** How much of the index passes through the heap at once. */
    private static final int CHUNK = 60 << 10;

    // Not final, since only some images have the disk.
    private static Set<String> modules;

    private JdkDisk() {}

    /** Makes the disk, of {@code length} bytes, a file and the source of what the image lacks of these modules. */
    static void attach(int length, Set<String> names) throws Failure {
        modules = names;
        Resources.reserve = new JdkDisk();
        FileTree.install(PATH, new RegularFile(new ImageBytes(0, length) {
            @Override
            void copy(int position, byte[] target, int offset, int count) {
                JdkDisk.read(position, target, offset, count);
            }
        }));
    }

    private static native void read(long position, byte[] target, int offset, int count);

    /** Whether {@code path} names the disk. */
    public static boolean isAt(String path) {
        return modules != null && path.equals(PATH);
    }

    /** Some of its bytes. */
    public static ByteBuffer bytesAt(long position, int count) {
        byte[] bytes = new byte[count];
        read(position, bytes, 0, count);
        return ByteBuffer.wrap(bytes);
    }

    /** A copy of its first {@code count} bytes. That is outside the heap, which may be small. */
    public static ByteBuffer start(int count) {
        ByteBuffer copy = ByteBuffer.allocateDirect(count);
        byte[] chunk = new byte[CHUNK];
        while (copy.hasRemaining()) {
            int part = Math.min(CHUNK, copy.remaining());
            read(copy.position(), chunk, 0, part);
            copy.put(chunk, 0, part);
        }
        return copy.flip();
    }

    /** The runtime calls this with a binary name that has slashes. Returns null if the JDK has no such class. */
    private static byte[] classFile(String name) {
        Module module = Modules.ofPackage(name.substring(0, name.lastIndexOf('/')).replace('/', '.'));
        ImageLocation found = module == null ? null : locate(module.getName(), name + ".class");
        return found == null ? null : ImageReaderFactory.getImageReader().getResource(found);
    }

    private static ImageLocation locate(String module, String name) {
        return ImageReaderFactory.getImageReader().findLocation(module, name);
    }

    @Override
    public ImageBytes find(String module, String name) {
        ImageLocation found = modules.contains(module) ? locate(module, name) : null;
        return found == null ? null : new Entry(found);
    }

    @Override
    public Stream<String> list(String module) {
        String prefix = "/" + module + "/";
        Stream<String> all = Stream.of(ImageReaderFactory.getImageReader().getEntryNames());
        return all.filter(name -> name.startsWith(prefix)).map(name -> name.substring(prefix.length()));
    }

    /** A class file or a resource. It may be compressed, so it is read whole when a part is first wanted. */
    private static final class Entry extends ImageBytes {
        private final ImageLocation location;
        private byte[] content;

        Entry(ImageLocation location) {
            super(0, (int) location.getUncompressedSize());
            this.location = location;
        }

        @Override
        synchronized void copy(int position, byte[] target, int offset, int count) {
            if (content == null) {
                content = ImageReaderFactory.getImageReader().getResource(location);
            }
            System.arraycopy(content, position, target, offset, count);
        }
    }
}
