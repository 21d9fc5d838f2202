package burin.fs;

/** A symbolic link in memory. */
final class Link extends Node {
    /** The path that it stands for. */
    final String target;

    Link(String target) {
        super(Facts.LINK | 0777);
        this.target = target;
    }

    @Override
    long length() {
        return MemoryVolume.byteLength(target);
    }
}
