package burin.fs.nio;

import java.io.IOException;
import java.nio.file.DirectoryIteratorException;
import java.nio.file.DirectoryStream;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Iterator;
import java.util.Objects;

/** The entries that a directory had when it was opened. */
final class Listing implements DirectoryStream<Path> {
    private final Path directory;
    private final String[] names;
    private final Filter<? super Path> filter;
    private volatile boolean isClosed;
    private boolean isStarted;

    Listing(Path directory, String[] names, Filter<? super Path> filter) {
        this.directory = directory;
        this.names = names;
        this.filter = Objects.requireNonNull(filter);
    }

    @Override
    public synchronized Iterator<Path> iterator() {
        if (isClosed || isStarted) {
            throw new IllegalStateException(isClosed ? "Directory stream is closed" : "Iterator already obtained");
        }
        isStarted = true;
        return Arrays.stream(names).map(directory::resolve).filter(this::accepts).iterator();
    }

    private boolean accepts(Path entry) {
        try {
            return !isClosed && filter.accept(entry);
        } catch (IOException e) {
            throw new DirectoryIteratorException(e);
        }
    }

    @Override
    public void close() {
        isClosed = true;
    }
}
