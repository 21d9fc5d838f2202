package burin.fs;

import java.util.TreeMap;

/** A directory in memory. */
final class Directory extends Node {
    final TreeMap<String, Node> entries = new TreeMap<>();

    Directory(int permissions) {
        super(Facts.DIRECTORY | permissions);
    }

    @Override
    long length() {
        return 4096;
    }
}
