package burin.fs;

import burin.vm.Unsupported;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;

/**
 * The parts of a file that have been mapped for writing.
 *
 * <p>A file's bytes move with the heap, and a mapping needs a fixed address. So a mapped part is copied to a direct
 * buffer, which from then on is the truth for that part.
 */
final class Mappings {
    private record Window(int start, ByteBuffer bytes) {
        int end() {
            return start + bytes.capacity();
        }
    }

    /** What to do with the {@code count} bytes that a window shares with a range, {@code skipped} bytes into it. */
    interface Overlap {
        void accept(ByteBuffer shared, int skipped, int count);
    }

    private final List<Window> windows = new ArrayList<>();

    /** The buffer for a range that is mapped already, or null if none of it is. */
    ByteBuffer find(int start, int count) {
        for (Window window : windows) {
            if (window.start <= start && start + count <= window.end()) {
                return window.bytes.slice(start - window.start, count);
            } else if (window.start < start + count && start < window.end()) {
                throw Unsupported.feature("a writable mapping that straddles the edge of another");
            }
        }
        return null;
    }

    /** Maps a range that holds {@code content} now. */
    ByteBuffer add(int start, byte[] content) {
        windows.add(new Window(start, ByteBuffer.allocateDirect(content.length).put(0, content)));
        return find(start, content.length);
    }

    /** Visits each mapped part of a range. */
    void forEachOverlap(int start, int count, Overlap action) {
        for (Window window : windows) {
            int from = Math.max(start, window.start);
            int shared = Math.min(start + count, window.end()) - from;
            if (shared > 0) {
                action.accept(window.bytes.slice(from - window.start, shared), from - start, shared);
            }
        }
    }
}
