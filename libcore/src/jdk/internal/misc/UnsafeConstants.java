package jdk.internal.misc;

/** Facts about the machine, which HotSpot writes into the JDK's class of this name. */
final class UnsafeConstants {
    static final int ADDRESS_SIZE0 = 8;
    static final int PAGE_SIZE = 4096;
    static final boolean BIG_ENDIAN = false;
    static final boolean UNALIGNED_ACCESS = true;
    /** Zero says that writing back to persistent memory is not possible. */
    static final int DATA_CACHE_LINE_FLUSH_SIZE = 0;

    private UnsafeConstants() {}
}
