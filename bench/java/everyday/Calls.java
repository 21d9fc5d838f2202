import static java.lang.invoke.MethodType.methodType;

import java.lang.invoke.LambdaMetafactory;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MutableCallSite;
import java.lang.invoke.VarHandle;
import java.lang.reflect.Constructor;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.function.IntBinaryOperator;

/** Calls whose target is chosen as the program runs. */
final class Calls {
    private static final MethodHandles.Lookup LOOKUP = MethodHandles.lookup();
    private static final MethodHandle MIX = find("mix", int.class);

    private Calls() {}

    static int mix(int hash, int next) {
        return hash * 31 + (next ^ hash >>> 7);
    }

    static int swap(int hash, int next) {
        return Integer.rotateLeft(hash, 5) ^ next;
    }

    static int add(int hash, int next) {
        return hash + next;
    }

    static boolean isOdd(int hash, int next) {
        return (next & 1) != 0;
    }

    private static MethodHandle find(String name, Class<?> result) {
        return Everyday.surely(() -> LOOKUP.findStatic(Calls.class, name, methodType(result, int.class, int.class)));
    }

    /** A row whose work may throw anything, as a handle's call may. */
    private abstract static class Loop implements java.util.concurrent.Callable<Long> {
        abstract int run() throws Throwable;

        @Override
        public Long call() {
            try {
                return (long) run();
            } catch (Throwable failure) {
                throw new IllegalStateException(failure);
            }
        }
    }

    public static final class Bean {
        public int count;
        public String name = "bean";
        public double weight = 1.5;
        volatile long version;

        public Bean() {}

        public Bean(int count) {
            this.count = count;
        }

        public int advance(int by) {
            return count = mix(count, by);
        }

        public int getCount() {
            return count;
        }

        public String getName() {
            return name;
        }

        public double getWeight() {
            return weight;
        }

        public boolean isEmpty() {
            return count == 0;
        }
    }

    static final class ConstantHandle extends Loop implements Everyday.Row {
        @Override
        int run() throws Throwable {
            int hash = 1;
            for (int i = 0; i < 5_000_000; i++) {
                hash = (int) MIX.invokeExact(hash, i);
            }
            return hash;
        }
    }

    static final class VaryingHandle extends Loop implements Everyday.Row {
        private final MethodHandle[] handles = {MIX, find("swap", int.class), find("add", int.class)};

        @Override
        int run() throws Throwable {
            int hash = 1;
            for (int i = 0; i < 200_000; i++) {
                hash = (int) handles[i % 3].invokeExact(hash, i);
            }
            return hash;
        }
    }

    static final class CombinedHandle extends Loop implements Everyday.Row {
        private static final MethodHandle COMBINED = MethodHandles.guardWithTest(find("isOdd", boolean.class),
                MethodHandles.filterReturnValue(MIX, MethodHandles.insertArguments(find("add", int.class), 1, 17)),
                MethodHandles.permuteArguments(find("swap", int.class), MIX.type(), 1, 0));

        @Override
        int run() throws Throwable {
            int hash = 1;
            for (int i = 0; i < 2_000_000; i++) {
                hash = (int) COMBINED.invokeExact(hash, i);
            }
            return hash;
        }
    }

    static final class ConvertingHandle extends Loop implements Everyday.Row {
        @Override
        int run() throws Throwable {
            long hash = 1;
            for (int i = 0; i < 300_000; i++) {
                hash += (long) MIX.invoke((Object) (int) hash, (short) i);
            }
            return (int) hash;
        }
    }

    static final class MutableSite extends Loop implements Everyday.Row {
        private static final MethodHandle INVOKER = new MutableCallSite(MIX).dynamicInvoker();

        @Override
        int run() throws Throwable {
            int hash = 1;
            for (int i = 0; i < 5_000_000; i++) {
                hash = (int) INVOKER.invokeExact(hash, i);
            }
            return hash;
        }
    }

    static final class RuntimeLambda extends Loop implements Everyday.Row {
        private IntBinaryOperator operator;

        @Override
        int run() throws Throwable {
            if (operator == null) {
                operator = (IntBinaryOperator) LambdaMetafactory.metafactory(LOOKUP, "applyAsInt",
                        methodType(IntBinaryOperator.class), MIX.type(), MIX, MIX.type()).getTarget().invoke();
            }
            int hash = 1;
            for (int i = 0; i < 5_000_000; i++) {
                hash = operator.applyAsInt(hash, i);
            }
            return hash;
        }
    }

    static final class VarHandleField implements Everyday.Row {
        private static final VarHandle VERSION =
                Everyday.surely(() -> LOOKUP.findVarHandle(Bean.class, "version", long.class));
        private final VarHandle count = Everyday.surely(() -> LOOKUP.findVarHandle(Bean.class, "count", int.class));
        private final Bean bean = new Bean();

        @Override
        public Long call() {
            for (int i = 0; i < 200_000; i++) {
                VERSION.getAndAdd(bean, 1L);
                count.setRelease(bean, mix((int) count.getAcquire(bean), i));
            }
            return bean.version + bean.count;
        }
    }

    static final class VarHandleViews implements Everyday.Row {
        private static final VarHandle SHORTS =
                MethodHandles.byteArrayViewVarHandle(short[].class, ByteOrder.BIG_ENDIAN).withInvokeExactBehavior();
        private static final VarHandle LONGS =
                MethodHandles.byteBufferViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);
        private final byte[] bytes = Everyday.bytes(4096);
        private final ByteBuffer buffer = ByteBuffer.wrap(bytes);

        @Override
        public Long call() {
            long sum = 0;
            for (int i = 0; i < 1_000_000; i++) {
                sum += (short) SHORTS.get(bytes, i & 2047) + (long) LONGS.get(buffer, i & 1023);
            }
            return sum;
        }
    }

    static final class MethodInvoke implements Everyday.Row {
        private final Method advance = Everyday.surely(() -> Bean.class.getMethod("advance", int.class));

        @Override
        public Long call() throws Exception {
            Bean bean = new Bean();
            long sum = 0;
            for (int i = 0; i < 300_000; i++) {
                sum += (Integer) advance.invoke(bean, i);
            }
            return sum;
        }
    }

    static final class BeanGetters implements Everyday.Row {
        private final Method[] getters = Arrays.stream(new String[] {"getCount", "getName", "getWeight", "isEmpty"})
                .map(name -> Everyday.surely(() -> Bean.class.getMethod(name))).toArray(Method[]::new);

        @Override
        public Long call() throws Exception {
            Bean bean = new Bean(7);
            long sum = 0;
            for (int i = 0; i < 100_000; i++) {
                sum += getters[i & 3].invoke(bean).hashCode();
            }
            return sum;
        }
    }

    static final class NewInstance implements Everyday.Row {
        private final Constructor<Bean> constructor = Everyday.surely(() -> Bean.class.getConstructor(int.class));
        private final Bean[] beans = new Bean[64];

        @Override
        public Long call() throws Exception {
            for (int i = 0; i < 150_000; i++) {
                beans[i & 63] = constructor.newInstance(i);
            }
            return (long) beans[5].count;
        }
    }

    static final class FieldAccess implements Everyday.Row {
        private final Field count = Everyday.surely(() -> Bean.class.getField("count"));
        private final Field name = Everyday.surely(() -> Bean.class.getField("name"));

        @Override
        public Long call() throws Exception {
            Bean bean = new Bean();
            for (int i = 0; i < 150_000; i++) {
                count.setInt(bean, mix(count.getInt(bean), ((String) name.get(bean)).length()));
            }
            return (long) bean.count;
        }
    }

    static final class ProxyCall implements Everyday.Row {
        private final IntBinaryOperator operator = (IntBinaryOperator) Proxy.newProxyInstance(
                Calls.class.getClassLoader(), new Class<?>[] {IntBinaryOperator.class},
                (proxy, method, arguments) -> mix((Integer) arguments[0], (Integer) arguments[1]));

        @Override
        public Long call() {
            int hash = 1;
            for (int i = 0; i < 500_000; i++) {
                hash = operator.applyAsInt(hash, i);
            }
            return (long) hash;
        }
    }

    static final class Exceptions implements Everyday.Row {
        private static int parse(int value, int depth) {
            if (depth > 0) {
                return parse(value, depth - 1) + 1;
            } else if (value % 4 == 0) {
                throw new IllegalArgumentException("a multiple of four");
            }
            return value;
        }

        @Override
        public Long call() {
            long sum = 0;
            for (int i = 0; i < 4_000; i++) {
                try {
                    sum += parse(i, 6);
                } catch (IllegalArgumentException refused) {
                    sum += refused.getMessage().length();
                }
            }
            return sum;
        }
    }

    static final class Clocks implements Everyday.Row {
        @Override
        public Long call() {
            long backwards = 0;
            long last = System.nanoTime();
            for (int i = 0; i < 40_000; i++) {
                long now = System.nanoTime();
                backwards += now < last || System.currentTimeMillis() < 0 ? 1 : 0;
                last = now;
            }
            return backwards;
        }
    }
}
