package java.util.zip;

import burin.patch.Patch;
import burin.patch.Replace;
import burin.patch.Shadow;
import burin.vm.Leaves;

/** Uses the processor's instructions. The sum that this class keeps is the complement of the register. */
@Patch("java.util.zip.CRC32")
final class Crc32Patch {
    @Replace(keepAs = "updateByTable")
    private static int updateBytes(int sum, byte[] bytes, int from, int count) {
        long done = Leaves.checksum(false, ~sum, bytes, Leaves.BASE + from, count);
        return done != 0 ? ~(int) done : updateByTable(sum, bytes, from, count);
    }

    @Shadow
    private static native int updateByTable(int sum, byte[] bytes, int from, int count);

    @Replace(keepAs = "updateByTable")
    private static int updateByteBuffer(int sum, long address, int from, int count) {
        long done = address == 0 ? 0 : Leaves.checksum(false, ~sum, null, address + from, count);
        return done != 0 ? ~(int) done : updateByTable(sum, address, from, count);
    }

    @Shadow
    private static native int updateByTable(int sum, long address, int from, int count);

    /** One byte is not worth a call. */
    @Replace
    private static int update(int sum, int value) {
        final int polynomial = 0xedb88320;
        int register = ~sum ^ value & 0xff;
        for (int bit = 0; bit < Byte.SIZE; bit++) {
            register = register >>> 1 ^ -(register & 1) & polynomial;
        }
        return ~register;
    }
}

/** This class keeps the register itself. */
@Patch("java.util.zip.CRC32C")
final class Crc32cPatch {
    @Replace(keepAs = "updateByTable")
    private static int updateBytes(int register, byte[] bytes, int from, int end) {
        long done = Leaves.checksum(true, register, bytes, Leaves.BASE + from, end - from);
        return done != 0 ? (int) done : updateByTable(register, bytes, from, end);
    }

    @Shadow
    private static native int updateByTable(int register, byte[] bytes, int from, int end);

    @Replace(keepAs = "updateByTable")
    private static int updateDirectByteBuffer(int register, long address, int from, int end) {
        long done = Leaves.checksum(true, register, null, address + from, end - from);
        return done != 0 ? (int) done : updateByTable(register, address, from, end);
    }

    @Shadow
    private static native int updateByTable(int register, long address, int from, int end);
}
