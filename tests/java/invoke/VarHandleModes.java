import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** Every access mode, on every type, in every kind of place. */
public class VarHandleModes {
    boolean z;
    byte b;
    char c;
    short s;
    int i;
    long j;
    float f;
    double d;
    String l;
    static long total;
    static String name;

    static final VarHandle Z, B, C, S, I, J, F, D, L, TOTAL, NAME;
    static final VarHandle LONGS = MethodHandles.arrayElementVarHandle(long[].class);
    static final VarHandle SHORTS = MethodHandles.arrayElementVarHandle(short[].class);
    static final VarHandle OBJECTS = MethodHandles.arrayElementVarHandle(Object[].class);
    static final VarHandle BIG = MethodHandles.byteArrayViewVarHandle(int[].class, ByteOrder.BIG_ENDIAN);
    static final VarHandle LITTLE = MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);
    static final VarHandle CHARS = MethodHandles.byteArrayViewVarHandle(char[].class, ByteOrder.BIG_ENDIAN);
    static final VarHandle BUFFER = MethodHandles.byteBufferViewVarHandle(int[].class, ByteOrder.BIG_ENDIAN);

    static {
        try {
            MethodHandles.Lookup lookup = MethodHandles.lookup();
            Z = lookup.findVarHandle(VarHandleModes.class, "z", boolean.class);
            B = lookup.findVarHandle(VarHandleModes.class, "b", byte.class);
            C = lookup.findVarHandle(VarHandleModes.class, "c", char.class);
            S = lookup.findVarHandle(VarHandleModes.class, "s", short.class);
            I = lookup.findVarHandle(VarHandleModes.class, "i", int.class);
            J = lookup.findVarHandle(VarHandleModes.class, "j", long.class);
            F = lookup.findVarHandle(VarHandleModes.class, "f", float.class);
            D = lookup.findVarHandle(VarHandleModes.class, "d", double.class);
            L = lookup.findVarHandle(VarHandleModes.class, "l", String.class);
            TOTAL = lookup.findStaticVarHandle(VarHandleModes.class, "total", long.class);
            NAME = lookup.findStaticVarHandle(VarHandleModes.class, "name", String.class);
        } catch (ReflectiveOperationException e) {
            throw new AssertionError(e);
        }
    }

    static void print(Object... values) {
        System.out.println(Arrays.deepToString(values));
    }

    void everyMode() {
        I.set(this, 1);
        I.setOpaque(this, (int) I.get(this) + 1);
        I.setRelease(this, (int) I.getOpaque(this) + 1);
        I.setVolatile(this, (int) I.getAcquire(this) + 1);
        print((int) I.getVolatile(this), I.compareAndSet(this, 3, 9), I.compareAndSet(this, 4, 5),
                (int) I.compareAndExchange(this, 0, 9), (int) I.compareAndExchangeAcquire(this, 5, 6),
                (int) I.compareAndExchangeRelease(this, 6, 7), I.weakCompareAndSet(this, 0, 1));
        while (!I.weakCompareAndSetPlain(this, 7, 8)) {}
        while (!I.weakCompareAndSetAcquire(this, 8, 9)) {}
        while (!I.weakCompareAndSetRelease(this, 9, 10)) {}
        print((int) I.getAndSet(this, 11), (int) I.getAndSetAcquire(this, 12), (int) I.getAndSetRelease(this, 13),
                (int) I.getAndAdd(this, -20), (int) I.getAndAddAcquire(this, 3), (int) I.getAndAddRelease(this, 9));
        print((int) I.getAndBitwiseOr(this, 0x30), (int) I.getAndBitwiseOrAcquire(this, 0x104),
                (int) I.getAndBitwiseOrRelease(this, 0x1000), (int) I.getAndBitwiseAnd(this, ~1),
                (int) I.getAndBitwiseAndAcquire(this, ~0x10), (int) I.getAndBitwiseAndRelease(this, 0xfff),
                (int) I.getAndBitwiseXor(this, 0x24), (int) I.getAndBitwiseXorAcquire(this, -1),
                (int) I.getAndBitwiseXorRelease(this, 7), i);
    }

    void everyType() {
        Z.set(this, true);
        B.setVolatile(this, (byte) -128);
        C.setRelease(this, '\uffff');
        S.set(this, (short) -2);
        J.set(this, 1L << 40);
        F.setVolatile(this, -0f);
        D.setOpaque(this, Double.NaN);
        L.set(this, "one");
        print((boolean) Z.getAndBitwiseXor(this, true), (byte) B.getAndAdd(this, (byte) -1), (byte) B.get(this),
                (int) (char) C.getAndAdd(this, '\2'), (int) (char) C.getVolatile(this),
                S.compareAndSet(this, (short) -2, (short) -3), (short) S.getAndBitwiseAnd(this, (short) 0x8f00),
                (long) J.getAndAdd(this, 1L << 33), (long) J.getAndBitwiseOr(this, 1L << 63),
                F.compareAndSet(this, 0f, 1f), F.compareAndSet(this, -0f, 2f), (float) F.getAndAdd(this, .5f),
                D.compareAndSet(this, Double.NaN, 1.5), (double) D.getAndAdd(this, 2.0),
                L.compareAndSet(this, new String("one"), "no"), (String) L.compareAndExchange(this, "one", "two"),
                (String) L.getAndSet(this, "three"));
        print(z, b, (int) c, s, j, f, d, l);
    }

    static void everyPlace() {
        TOTAL.setRelease(-5L);
        NAME.set("a");
        print((long) TOTAL.getAndAdd(7L), TOTAL.compareAndSet(2L, 3L), total, NAME.compareAndSet("a", "b"), name);
        long[] longs = {1, 2, 3};
        short[] shorts = {1, 2, 3};
        Object[] strings = new String[3];
        LONGS.setVolatile(longs, 2, 30L);
        SHORTS.setRelease(shorts, 1, (short) -9);
        OBJECTS.setRelease(strings, 1, "x");
        print((long) LONGS.getAndAdd(longs, 1, 1L << 32), (long) LONGS.getAcquire(longs, 2),
                (short) SHORTS.getAndSet(shorts, 2, (short) -1), (short) SHORTS.getAcquire(shorts, 1),
                OBJECTS.compareAndSet(strings, 2, null, "y"), (String) OBJECTS.getAndSet(strings, 1, null),
                longs, shorts, strings);
        byte[] bytes = new byte[16];
        BIG.set(bytes, 0, 0x81020304);
        BIG.set(bytes, 5, -2);
        LITTLE.set(bytes, 8, 0x1122334455667788L);
        print((int) BIG.get(bytes, 0), (int) BIG.get(bytes, 3), (long) LITTLE.get(bytes, 1), (long) BIG.get(bytes, 0),
                (int) (char) CHARS.get(bytes, 1),
                BIG.isAccessModeSupported(VarHandle.AccessMode.GET_AND_ADD) ? (int) BIG.getAndAdd(bytes, 4, 256) : 0,
                bytes);
        for (ByteBuffer buffer : List.of(ByteBuffer.allocate(8), ByteBuffer.allocateDirect(8))) {
            BUFFER.set(buffer, 4, 77);
            // From Java 22 on, an array has no atomic access.
            boolean isAtomic = buffer.isDirect() || Runtime.version().feature() < 22;
            print(isAtomic && BUFFER.compareAndSet(buffer, 4, 77, 0x0a0b0c0d), (int) BUFFER.get(buffer, 3), buffer.get(7));
        }
    }

    /** Through method handles, and so with every value boxed. */
    void reflectively(VarHandle handle, Object first, Object second) throws Throwable {
        List<Object> results = new ArrayList<>();
        for (VarHandle.AccessMode mode : List.of(VarHandle.AccessMode.SET_VOLATILE, VarHandle.AccessMode.GET_AND_ADD,
                VarHandle.AccessMode.COMPARE_AND_EXCHANGE, VarHandle.AccessMode.GET_AND_BITWISE_XOR)) {
            List<Object> arguments = List.of(this, first, second);
            int count = handle.accessModeType(mode).parameterCount();
            try {
                results.add(handle.toMethodHandle(mode).invokeWithArguments(arguments.subList(0, count)));
            } catch (UnsupportedOperationException e) {
                results.add(handle.isAccessModeSupported(mode));
            }
        }
        print(handle, results, handle.get(this));
    }

    public static void main(String[] args) throws Throwable {
        VarHandleModes it = new VarHandleModes();
        // The first round links each call, and the second finds it linked.
        for (int round = 0; round < 2; round++) {
            it.everyMode();
            it.everyType();
            everyPlace();
        }
        it.reflectively(Z, true, false);
        it.reflectively(B, (byte) 100, (byte) 1);
        it.reflectively(D, 1.25, 2.0);
        it.reflectively(L, "p", "q");
    }
}
