package jdk.internal.util;

import burin.patch.Patch;
import burin.patch.Replace;
import java.util.List;

/**
 * Words a failed index check without {@code String.format}. Every program reaches these checks, and through that method
 * it would reach the locales, which {@code --shrink} would then have to keep.
 */
@Patch("jdk.internal.util.Preconditions")
final class PreconditionsPatch {
    @Replace
    private static String outOfBoundsMessage(String kind, List<? extends Number> values) {
        int count = kind == null || values == null ? 0 : values.size();
        String subject;
        if (count == 2 && kind.equals("checkIndex")) {
            subject = "Index " + values.get(0);
        } else if (count == 3 && kind.equals("checkFromToIndex")) {
            subject = "Range [" + values.get(0) + ", " + values.get(1) + ")";
        } else if (count == 3 && kind.equals("checkFromIndexSize")) {
            subject = "Range [" + values.get(0) + ", " + values.get(0) + " + " + values.get(1) + ")";
        } else {
            return "Range check failed" + (kind == null ? "" : ": " + kind) + (values == null ? "" : " " + values);
        }
        return subject + " out of bounds for length " + values.get(count - 1);
    }
}
