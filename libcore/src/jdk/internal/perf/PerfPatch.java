package jdk.internal.perf;

import burin.patch.Patch;
import burin.patch.Replace;
import java.nio.ByteBuffer;

/** No monitoring tool can attach, so the JDK's counters are kept in plain buffers. */
@Patch("jdk.internal.perf.Perf")
final class PerfPatch {
    @Replace
    public ByteBuffer createLong(String name, int variability, int units, long value) {
        return ByteBuffer.allocate(Long.BYTES).order(java.nio.ByteOrder.nativeOrder()).putLong(0, value);
    }
}
