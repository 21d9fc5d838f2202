package burin.fs;

import java.util.TreeMap;

/** A directory. */
public final class Directory extends Node {
    final TreeMap<String, Node> entries = new TreeMap<>();

    /** An empty one. */
    public Directory() {
        super(0755);
    }

    @Override
    public long size() {
        return 4096;
    }

    @Override
    public Node copy() {
        return new Directory();
    }
}
