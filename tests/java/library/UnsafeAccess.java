import java.lang.reflect.Field;
import sun.misc.Unsafe;

public class UnsafeAccess {
    static Object shared;
    long wide;
    byte narrow;
    Object reference = "initial";

    public static void main(String[] args) throws Exception {
        Field instance = Unsafe.class.getDeclaredField("theUnsafe");
        instance.setAccessible(true);
        Unsafe unsafe = (Unsafe) instance.get(null);

        UnsafeAccess object = (UnsafeAccess) unsafe.allocateInstance(UnsafeAccess.class);
        long wide = unsafe.objectFieldOffset(UnsafeAccess.class.getDeclaredField("wide"));
        long reference = unsafe.objectFieldOffset(UnsafeAccess.class.getDeclaredField("reference"));
        unsafe.putByte(object, unsafe.objectFieldOffset(UnsafeAccess.class.getDeclaredField("narrow")), (byte) -3);
        System.out.println(unsafe.compareAndSwapLong(object, wide, 0, -1L << 40) + " "
                + unsafe.compareAndSwapLong(object, wide, 0, 1));
        System.out.println(unsafe.getAndSetObject(object, reference, new StringBuilder("moved")));

        // A class never moves, so only the write barrier tells the collector of this store.
        Field field = UnsafeAccess.class.getDeclaredField("shared");
        System.gc();
        unsafe.putObjectVolatile(unsafe.staticFieldBase(field), unsafe.staticFieldOffset(field),
                new StringBuilder("kept"));
        System.gc();
        System.gc();
        System.out.println(object.wide + " " + object.narrow + " " + object.reference + " " + shared);

        long block = unsafe.allocateMemory(16);
        unsafe.setMemory(block, 16, (byte) 1);
        unsafe.putDouble(block + 3, -2.5);
        block = unsafe.reallocateMemory(block, 100_000);
        int[] words = new int[4];
        unsafe.copyMemory(null, block, words, Unsafe.ARRAY_INT_BASE_OFFSET, 16);
        System.out.println(unsafe.getDouble(block + 3) + " " + java.util.Arrays.toString(words));
        unsafe.freeMemory(block);
        try {
            unsafe.allocateMemory(1L << 60);
        } catch (OutOfMemoryError e) {
            System.out.println("no such memory");
        }
        try {
            unsafe.allocateInstance(Number.class);
        } catch (InstantiationException e) {
            System.out.println(e);
        }
    }
}
