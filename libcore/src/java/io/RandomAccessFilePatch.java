package java.io;

import burin.fs.Access;
import burin.patch.Patch;
import burin.patch.Replace;
import burin.patch.Shadow;

/** Reads and writes the file tree. */
@Patch("java.io.RandomAccessFile")
final class RandomAccessFilePatch {
    /** The JDK's mode bits. */
    private static final int READ_WRITE = 2;
    private static final int SYNC = 4;
    private static final int SYNC_CONTENT = 8;

    @Shadow private FileDescriptor fd;

    @Replace
    private void open0(String name, int mode) throws FileNotFoundException {
        int writing = (mode & READ_WRITE) == 0 ? 0 : Access.WRITE | Access.CREATE;
        int syncing = (mode & SYNC) != 0 ? Access.SYNC : (mode & SYNC_CONTENT) != 0 ? Access.SYNC_CONTENT : 0;
        FileDescriptorPatch.open(fd, name, Access.READ | writing | syncing);
    }

    @Replace
    private int read0() throws IOException {
        return FileDescriptorPatch.fileOf(fd).read();
    }

    @Replace(formerly = "readBytes")
    private int readBytes0(byte[] target, int offset, int count) throws IOException {
        return FileDescriptorPatch.fileOf(fd).read(target, offset, count);
    }

    @Replace
    private void write0(int value) throws IOException {
        FileDescriptorPatch.fileOf(fd).write(value);
    }

    @Replace(formerly = "writeBytes")
    private void writeBytes0(byte[] source, int offset, int count) throws IOException {
        FileDescriptorPatch.fileOf(fd).write(source, offset, count);
    }

    @Replace
    public long getFilePointer() throws IOException {
        return FileDescriptorPatch.fileOf(fd).position();
    }

    @Replace
    private void seek0(long position) throws IOException {
        FileDescriptorPatch.fileOf(fd).seek(position);
    }

    @Replace(formerly = "length")
    private long length0() throws IOException {
        return FileDescriptorPatch.fileOf(fd).size();
    }

    @Replace(formerly = "setLength")
    private void setLength0(long length) throws IOException {
        FileDescriptorPatch.fileOf(fd).resize(length);
    }
}
