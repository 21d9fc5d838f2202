package java.io;

import burin.fs.Access;
import burin.fs.OpenFile;
import burin.fs.OpenRegularFile;
import burin.patch.Only;
import burin.patch.Patch;
import burin.patch.Replace;
import burin.patch.Shadow;

/** Reads from the file tree and the console. */
@Patch("java.io.FileInputStream")
final class FileInputStreamPatch {
    @Shadow private FileDescriptor fd;

    @Replace
    private void open0(String name) throws FileNotFoundException {
        FileDescriptorPatch.open(fd, name, Access.READ);
    }

    @Replace
    private int read0() throws IOException {
        return FileDescriptorPatch.fileOf(fd).read();
    }

    @Replace
    private int readBytes(byte[] target, int offset, int count) throws IOException {
        return FileDescriptorPatch.fileOf(fd).read(target, offset, count);
    }

    @Replace
    private long length0() throws IOException {
        return FileDescriptorPatch.fileOf(fd).size();
    }

    @Replace
    private long position0() throws IOException {
        return FileDescriptorPatch.fileOf(fd).position();
    }

    @Replace
    private long skip0(long count) throws IOException {
        OpenFile file = FileDescriptorPatch.fileOf(fd);
        file.seek(file.position() + count);
        return count;
    }

    @Replace
    private int available0() throws IOException {
        return (int) Math.min(FileDescriptorPatch.fileOf(fd).available(), Integer.MAX_VALUE);
    }

    @Only(25)
    @Replace
    private boolean isRegularFile0(FileDescriptor descriptor) {
        return FileDescriptorPatch.fileOrNull(descriptor) instanceof OpenRegularFile;
    }
}
