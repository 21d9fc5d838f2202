package java.io;

import burin.fs.Access;
import burin.patch.Patch;
import burin.patch.Replace;
import burin.patch.Shadow;

/** Writes to the file tree and the console. */
@Patch("java.io.FileOutputStream")
final class FileOutputStreamPatch {
    @Shadow private FileDescriptor fd;

    @Replace
    private void open0(String name, boolean append) throws FileNotFoundException {
        FileDescriptorPatch.open(fd, name, Access.WRITE | Access.CREATE | (append ? Access.APPEND : Access.TRUNCATE));
    }

    @Replace
    private void write(int value, boolean append) throws IOException {
        FileDescriptorPatch.fileOf(fd).write(value);
    }

    @Replace
    private void writeBytes(byte[] source, int offset, int count, boolean append) throws IOException {
        FileDescriptorPatch.fileOf(fd).write(source, offset, count);
    }
}
