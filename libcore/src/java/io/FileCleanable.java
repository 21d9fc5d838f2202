package java.io;

/** Replaces the JDK's class, which closes forgotten descriptors; see {@link FileDescriptorPatch}. */
final class FileCleanable {
    private FileCleanable() {}

    static void register(FileDescriptor descriptor) {}

    static void unregister(FileDescriptor descriptor) {}
}
