package java.util.zip;

import burin.patch.Patch;
import burin.patch.Replace;

/** See {@link Streams}. */
@Patch("java.util.zip.Inflater")
final class InflaterPatch {
    @Replace
    private static long init(boolean raw) {
        return Streams.inflater(raw);
    }
}
