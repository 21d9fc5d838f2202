package burin.fs.nio;

import burin.fs.FileTree;
import java.nio.file.FileStore;
import java.nio.file.attribute.FileAttributeView;
import java.nio.file.attribute.FileStoreAttributeView;
import java.util.Objects;

/** The one file store, which is the heap. */
final class MemoryStore extends FileStore {
    static final MemoryStore INSTANCE = new MemoryStore();

    private MemoryStore() {}

    @Override
    public String name() {
        return "heap";
    }

    @Override
    public String type() {
        return "memory";
    }

    @Override
    public boolean isReadOnly() {
        return false;
    }

    @Override
    public long getTotalSpace() {
        return FileTree.totalSpace();
    }

    @Override
    public long getUsableSpace() {
        return FileTree.freeSpace();
    }

    @Override
    public long getUnallocatedSpace() {
        return FileTree.freeSpace();
    }

    @Override
    public boolean supportsFileAttributeView(Class<? extends FileAttributeView> type) {
        return type.isAssignableFrom(NodeView.class);
    }

    @Override
    public boolean supportsFileAttributeView(String name) {
        return MemoryFileSystem.INSTANCE.supportedFileAttributeViews().contains(name);
    }

    @Override
    public <V extends FileStoreAttributeView> V getFileStoreAttributeView(Class<V> type) {
        Objects.requireNonNull(type);
        return null;
    }

    @Override
    public Object getAttribute(String attribute) {
        return switch (attribute) {
            case "totalSpace" -> getTotalSpace();
            case "usableSpace", "unallocatedSpace" -> getUsableSpace();
            default -> throw new UnsupportedOperationException("'" + attribute + "' not recognized");
        };
    }
}
