package java.util.zip;

import burin.patch.Patch;
import burin.patch.Replace;

/** See {@link Streams}. */
@Patch("java.util.zip.Deflater")
final class DeflaterPatch {
    @Replace
    private static long init(int level, int strategy, boolean raw) {
        if (level < Deflater.DEFAULT_COMPRESSION || level > Deflater.BEST_COMPRESSION) {
            throw new IllegalArgumentException();
        }
        return Streams.deflater(level, strategy, raw);
    }
}
