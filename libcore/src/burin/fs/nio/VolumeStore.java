package burin.fs.nio;

import burin.fs.Failure;
import burin.fs.Volume;
import java.io.IOException;
import java.nio.file.FileStore;
import java.nio.file.FileSystemException;
import java.nio.file.attribute.FileAttributeView;
import java.nio.file.attribute.FileStoreAttributeView;
import java.util.Objects;

/** A volume, as {@code java.nio.file} shows it. */
final class VolumeStore extends FileStore {
    private final Volume volume;

    VolumeStore(Volume volume) {
        this.volume = volume;
    }

    private Volume.Space space() throws IOException {
        try {
            return volume.space();
        } catch (Failure e) {
            throw new FileSystemException(volume.path, null, e.getMessage());
        }
    }

    @Override
    public String name() {
        return volume.name;
    }

    @Override
    public String type() {
        return volume.type;
    }

    @Override
    public boolean isReadOnly() {
        return volume.isReadOnly();
    }

    @Override
    public long getTotalSpace() throws IOException {
        return space().total();
    }

    @Override
    public long getUsableSpace() throws IOException {
        return space().free();
    }

    @Override
    public long getUnallocatedSpace() throws IOException {
        return space().free();
    }

    @Override
    public long getBlockSize() throws IOException {
        return space().block();
    }

    @Override
    public boolean equals(Object other) {
        return other instanceof VolumeStore store && store.volume == volume;
    }

    @Override
    public int hashCode() {
        return volume.hashCode();
    }

    @Override
    public String toString() {
        return volume.path + " (" + volume.name + ")";
    }

    @Override
    public boolean supportsFileAttributeView(Class<? extends FileAttributeView> type) {
        return type.isAssignableFrom(NodeView.class);
    }

    @Override
    public boolean supportsFileAttributeView(String name) {
        return TreeFileSystem.INSTANCE.supportedFileAttributeViews().contains(name);
    }

    @Override
    public <V extends FileStoreAttributeView> V getFileStoreAttributeView(Class<V> type) {
        Objects.requireNonNull(type);
        return null;
    }

    @Override
    public Object getAttribute(String attribute) throws IOException {
        return switch (attribute) {
            case "totalSpace" -> getTotalSpace();
            case "usableSpace", "unallocatedSpace" -> getUsableSpace();
            default -> throw new UnsupportedOperationException("'" + attribute + "' not recognized");
        };
    }
}
