import static java.lang.invoke.MethodHandles.*;
import static java.nio.ByteOrder.BIG_ENDIAN;
import static java.nio.ByteOrder.LITTLE_ENDIAN;

import java.lang.invoke.MethodHandle;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.util.Arrays;

/** A VarHandle converts and checks the same in compiled code, whether or not the compiler knows which it is. */
public class HotVarHandles {
    /** Enough calls for the runtime to generate an adapter, and for an eager JIT to inline it. */
    static final int ROUNDS = 240;

    interface Call {
        Object with(int n) throws Throwable;
    }

    static Object outcome(Call call, int n) {
        try {
            return call.with(n);
        } catch (Throwable thrown) {
            return thrown.getClass();
        }
    }

    /** Prints the outcomes for 0 to 3 while the call is cold, and again whenever they change as it gets hot. */
    static void check(String label, Call call) {
        Object[] last = null;
        for (int round = 0; round < ROUNDS; round += 4) {
            Object[] now = {outcome(call, 0), outcome(call, 1), outcome(call, 2), outcome(call, 3)};
            if (!Arrays.deepEquals(now, last)) {
                System.out.println(label + " from call " + round + ": " + Arrays.deepToString(now));
            }
            last = now;
        }
    }

    static final VarHandle COUNT = field("count", int.class);
    static final VarHandle EXACT = COUNT.withInvokeExactBehavior();
    static final VarHandle ELEMENT = arrayElementVarHandle(Object[].class);
    static final VarHandle SHORTS = byteArrayViewVarHandle(short[].class, BIG_ENDIAN);
    static final VarHandle LONGS = byteArrayViewVarHandle(long[].class, LITTLE_ENDIAN);
    static final VarHandle FLOATS = byteArrayViewVarHandle(float[].class, BIG_ENDIAN);
    static final VarHandle BUFFER_INTS = byteBufferViewVarHandle(int[].class, BIG_ENDIAN);

    int count = 10;
    byte small = 127;
    long large = 1L << 40;
    double real = 0.5;

    static VarHandle field(String name, Class<?> type) {
        try {
            return lookup().findVarHandle(HotVarHandles.class, name, type);
        } catch (ReflectiveOperationException e) {
            throw new AssertionError(e);
        }
    }

    static void fields() {
        HotVarHandles holder = new HotVarHandles();
        Object[] holders = {holder, null, "text", holder};
        check("holders", n -> (long) COUNT.get(holders[n]));
        check("exact", n -> switch (n) {
            case 0 -> (int) EXACT.get(holder);
            case 1 -> (long) EXACT.get(holder);
            case 2 -> (int) EXACT.get((Object) holder);
            default -> (int) EXACT.getAndAdd(holder, (short) 1);
        });
        Object[] values = {5, (short) -6, 7L, null};
        check("boxed values", n -> {
            COUNT.setVolatile(holder, values[n]);
            return holder.count;
        });
        VarHandle[] handles = {
            EXACT, field("small", byte.class), field("large", long.class), field("real", double.class),
        };
        check("varying", n -> {
            HotVarHandles fresh = new HotVarHandles();
            return new double[] {(double) handles[n].getAndAdd(fresh, (byte) 3), (double) handles[n].get(fresh)};
        });
        check("unsupported", n -> handles[n].getAndBitwiseOr(new HotVarHandles(), (byte) 3));
        MethodHandle exchange = COUNT.toMethodHandle(VarHandle.AccessMode.COMPARE_AND_EXCHANGE);
        check("as a method handle", n -> {
            HotVarHandles fresh = new HotVarHandles();
            return (int) exchange.invokeExact(fresh, 9 + n, -1) * 100 + fresh.count;
        });
        check("elements", n -> ELEMENT.compareAndSet((Object[]) new String[2], n, null, n == 1 ? (Object) n : "s"));
    }

    static void views() {
        byte[] bytes = {-1, 2, -3, 4, -5, 6, -7, 8, -9, 10};
        check("shorts", n -> (int) (short) SHORTS.get(bytes, 3 * n));
        check("longs", n -> (long) LONGS.get(bytes, n));
        check("floats", n -> (float) FLOATS.get(bytes, n - 1));
        check("stores", n -> {
            byte[] target = new byte[10];
            LONGS.set(target, n, 0x0102030405060708L);
            SHORTS.set(target, 8 - n, (short) -2);
            FLOATS.set(target, 0, -1.5f);
            return target;
        });
        VarHandle[] views = {SHORTS, LONGS, FLOATS, byteArrayViewVarHandle(char[].class, LITTLE_ENDIAN)};
        check("varying views", n -> (double) views[n].get(bytes, 1));

        ByteBuffer direct = ByteBuffer.allocateDirect(10).put(bytes);
        ByteBuffer[] buffers = {
            ByteBuffer.wrap(bytes).slice(3, 7), direct, direct.asReadOnlyBuffer(), direct.slice(0, 5),
        };
        check("buffer loads", n -> (int) BUFFER_INTS.get(buffers[n], 2));
        check("buffer stores", n -> {
            BUFFER_INTS.set(buffers[n], 2, 0x01020380 + n);
            return buffers[n].getInt(2);
        });
        check("buffer atomics", n -> {
            direct.putLong(0, 255).putShort(8, (short) 0);
            return (int) BUFFER_INTS.getAndAdd(direct, 2 * n + 2, 1) + direct.getLong(0);
        });
    }

    public static void main(String[] args) {
        fields();
        views();
    }
}
