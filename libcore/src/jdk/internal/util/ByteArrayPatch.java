package jdk.internal.util;

import burin.patch.Only;
import burin.patch.Patch;
import burin.patch.Replace;

/** The first module's descriptor is read with these. A {@code VarHandle} would need that module to exist already. */
@Only({21, 25})
@Patch("jdk.internal.util.ByteArray")
final class ByteArrayPatch {
    @Replace
    public static int getUnsignedShort(byte[] bytes, int at) {
        return (bytes[at] & 0xff) << 8 | bytes[at + 1] & 0xff;
    }

    @Replace
    public static int getInt(byte[] bytes, int at) {
        return getUnsignedShort(bytes, at) << 16 | getUnsignedShort(bytes, at + 2);
    }
}
