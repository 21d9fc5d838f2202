// burin: --leave-as-dex Dex
import java.lang.reflect.Proxy;
import java.util.Arrays;

/** The runtime collects a proxy's arguments from registers and the stack, for compiled and interpreted callers. */
public class JavaToProxy {
    public interface Wide {
        double call(
            int i1, double d1, long l1, float f1, Object o1, byte b, double d2, float f2, char c, double d3,
            long l2, float f3, short s, double d4, boolean z, float f4, int i2, double d5, Object o2, float f5,
            long l3, double d6, int i3);
    }

    public static void main(String[] args) {
        Wide wide = (Wide) Proxy.newProxyInstance(Wide.class.getClassLoader(), new Class<?>[] {Wide.class},
                (proxy, method, values) -> {
                    System.gc();
                    System.out.println(method.getName() + Arrays.toString(values));
                    return values[21];
                });
        System.out.println(CompiledCaller.call(wide));
        System.out.println(DexCaller.call(wide));
    }
}

class CompiledCaller {
    static double call(JavaToProxy.Wide wide) {
        return wide.call(
                -1, 0.5, 1L << 40, 1.25f, new StringBuilder("first"), (byte) -2, -2.5, 2.25f, '\uffee', 3.5,
                -3L << 33, 3.25f, (short) -4, 4.5, true, 4.25f, 5, 5.5, new StringBuilder("second"), 5.25f,
                Long.MIN_VALUE, 6.5, 7);
    }
}

class DexCaller {
    static double call(JavaToProxy.Wide wide) {
        return wide.call(
                -1, 0.5, 1L << 40, 1.25f, new StringBuilder("first"), (byte) -2, -2.5, 2.25f, '\uffee', 3.5,
                -3L << 33, 3.25f, (short) -4, 4.5, true, 4.25f, 5, 5.5, new StringBuilder("second"), 5.25f,
                Long.MIN_VALUE, 6.5, 7);
    }
}
