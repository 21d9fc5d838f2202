package sun.nio.fs;

import burin.fs.Facts;
import burin.fs.Failure;
import burin.fs.FileTree;
import burin.fs.Watches;
import java.io.IOException;
import java.nio.file.ClosedWatchServiceException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.NotDirectoryException;
import java.nio.file.Path;
import java.nio.file.StandardWatchEventKinds;
import java.nio.file.WatchEvent;
import java.nio.file.WatchKey;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.locks.LockSupport;
import jdk.internal.misc.InnocuousThread;

/**
 * Watches directories of the file tree. It is in this package so that it can build on the JDK's queues of keys and
 * events.
 *
 * <p>The program's own changes are reported as they are made. The host says nothing of its changes to a shared folder,
 * so a thread compares each such directory with what it last saw, a few times a second.
 */
public final class TreeWatchService extends AbstractWatchService {
    private static final long POLL_NANOS = 250_000_000;

    /** By the key of the directory. */
    private final Map<Object, Key> keys = new HashMap<>();
    private boolean hasPoller;

    private final class Key extends AbstractWatchKey implements Watches.Watcher {
        private final Object directory;
        private final String realPath;
        private volatile Set<WatchEvent.Kind<?>> kinds;
        private volatile boolean isValid = true;
        /** What a shared directory held at the last look. It is null for any other. */
        private Map<String, Facts> seen;

        Key(Path path, Object directory, String realPath) {
            super(path, TreeWatchService.this);
            this.directory = directory;
            this.realPath = realPath;
        }

        @Override
        public Object directory() {
            return directory;
        }

        @Override
        public void happened(Watches.Event event, String name) {
            WatchEvent.Kind<Path> kind = event == Watches.Event.CREATED ? StandardWatchEventKinds.ENTRY_CREATE
                    : event == Watches.Event.DELETED ? StandardWatchEventKinds.ENTRY_DELETE
                    : StandardWatchEventKinds.ENTRY_MODIFY;
            if (isValid && kinds.contains(kind)) {
                signalEvent(kind, watchable().getFileSystem().getPath(name));
            }
        }

        @Override
        public void ended() {
            cancel();
            signal();
        }

        @Override
        public boolean isValid() {
            return isValid;
        }

        @Override
        public void cancel() {
            isValid = false;
            Watches.remove(this);
            synchronized (keys) {
                keys.remove(directory, this);
            }
        }

        Map<String, Facts> look() throws Failure {
            Map<String, Facts> entries = new TreeMap<>();
            for (String name : FileTree.list(realPath)) {
                try {
                    entries.put(name, FileTree.get(realPath + "/" + name, false));
                } catch (Failure e) {
                    // It has gone since the listing.
                }
            }
            return entries;
        }

        void poll() {
            Map<String, Facts> now = Map.of();
            boolean isThere = false;
            try {
                isThere = FileTree.get(realPath, false).key().equals(directory);
                now = isThere ? look() : now;
            } catch (Failure e) {
                isThere = false;
            }
            for (String name : seen.keySet()) {
                if (!now.containsKey(name)) {
                    happened(Watches.Event.DELETED, name);
                }
            }
            now.forEach(this::compare);
            seen = now;
            if (!isThere) {
                ended();
            }
        }

        private void compare(String name, Facts facts) {
            Facts old = seen.get(name);
            boolean isNew = old == null || !old.key().equals(facts.key());
            if (isNew) {
                happened(Watches.Event.CREATED, name);
            }
            boolean isWritten = isNew ? facts.size() > 0
                    : old.size() != facts.size() || !old.modified().equals(facts.modified());
            if (isWritten && facts.isFile() || !isNew && old.mode() != facts.mode()) {
                happened(Watches.Event.MODIFIED, name);
            }
        }
    }

    private static Set<WatchEvent.Kind<?>> checked(WatchEvent.Kind<?>[] events, WatchEvent.Modifier[] modifiers) {
        Set<WatchEvent.Kind<?>> kinds = new HashSet<>();
        for (WatchEvent.Kind<?> kind : events) {
            if (kind == StandardWatchEventKinds.ENTRY_CREATE || kind == StandardWatchEventKinds.ENTRY_MODIFY
                    || kind == StandardWatchEventKinds.ENTRY_DELETE) {
                kinds.add(kind);
            } else if (Objects.requireNonNull(kind, "An element in event set is 'null'")
                    != StandardWatchEventKinds.OVERFLOW) {
                throw new UnsupportedOperationException(kind.name());
            }
        }
        if (kinds.isEmpty()) {
            throw new IllegalArgumentException("No events to register");
        }
        for (WatchEvent.Modifier modifier : modifiers) {
            if (!modifier.name().matches("HIGH|MEDIUM|LOW")) {
                throw new UnsupportedOperationException("Modifier not supported");
            }
        }
        return kinds;
    }

    @Override
    public WatchKey register(Path path, WatchEvent.Kind<?>[] events, WatchEvent.Modifier... modifiers)
            throws IOException {
        Set<WatchEvent.Kind<?>> kinds = checked(events, modifiers);
        synchronized (keys) {
            if (!isOpen()) {
                throw new ClosedWatchServiceException();
            }
            BasicFileAttributes attributes = Files.readAttributes(path, BasicFileAttributes.class);
            if (!attributes.isDirectory()) {
                throw new NotDirectoryException(path.toString());
            }
            Key old = keys.get(attributes.fileKey());
            Key key = old != null ? old : new Key(path, attributes.fileKey(), path.toRealPath().toString());
            key.kinds = kinds;
            if (old == null) {
                start(key);
            }
            return key;
        }
    }

    private void start(Key key) throws IOException {
        try {
            key.seen = FileTree.volumeOf(key.realPath).isShared() ? key.look() : null;
        } catch (Failure e) {
            throw new NoSuchFileException(key.watchable().toString(), null, e.getMessage());
        }
        if (key.seen == null) {
            Watches.add(key);
        } else if (!hasPoller) {
            Thread poller = InnocuousThread.newThread("FileSystemWatchService", this::pollUntilClosed);
            poller.setDaemon(true);
            poller.start();
            hasPoller = true;
        }
        keys.put(key.directory, key);
    }

    private List<Key> allKeys() {
        synchronized (keys) {
            return List.copyOf(keys.values());
        }
    }

    private void pollUntilClosed() {
        while (isOpen()) {
            allKeys().stream().filter(key -> key.seen != null).forEach(Key::poll);
            LockSupport.parkNanos(POLL_NANOS);
        }
    }

    @Override
    void implClose() {
        allKeys().forEach(Key::cancel);
    }
}
