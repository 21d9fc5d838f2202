package java.util;

import burin.patch.Patch;
import burin.patch.Replace;

/** A board has no time zone of its own: it is in UTC unless {@code -Duser.timezone} says otherwise. */
@Patch("java.util.TimeZone")
final class TimeZonePatch {
    @Replace
    private static String getSystemTimeZoneID(String javaHome) {
        return "Etc/UTC";
    }

    @Replace
    private static String getSystemGMTOffsetID() {
        return "GMT";
    }
}
