import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.util.Arrays;
import java.util.Comparator;
import java.util.Map;

/** Runs each method of the class Opcodes on awkward operands, and prints a hash of its results. */
public class Operations {
    static final Map<Class<?>, Object[]> OPERANDS = Map.of(
            int.class, new Object[] {0, -1, 37, 0x1234_8080, Integer.MIN_VALUE, Integer.MAX_VALUE},
            long.class, new Object[] {0L, -1L, 1L << 32, 0x1234_5678_9abc_def1L, Long.MIN_VALUE, Long.MAX_VALUE},
            float.class, new Object[] {0f, -0f, 2.5f, -7e20f, Float.POSITIVE_INFINITY, Float.NaN},
            double.class, new Object[] {0d, -0d, -2.5d, 7e200d, Double.NEGATIVE_INFINITY, Double.NaN});

    static int hash(Method method, Object... operands) throws IllegalAccessException {
        try {
            return method.invoke(null, operands).hashCode();
        } catch (InvocationTargetException e) {
            return e.getCause().toString().hashCode();
        }
    }

    public static void main(String[] args) throws Exception {
        Method[] methods = Class.forName("Opcodes").getDeclaredMethods();
        Arrays.sort(methods, Comparator.comparing(Method::getName));
        for (Method method : methods) {
            Class<?>[] types = method.getParameterTypes();
            long hash = 0;
            for (Object a : OPERANDS.get(types[0])) {
                if (types.length == 1) {
                    hash = 31 * hash + hash(method, a);
                    continue;
                }
                for (Object b : OPERANDS.get(types[1])) {
                    hash = 31 * hash + hash(method, a, b);
                }
            }
            System.out.println(method.getName() + " " + hash);
        }
    }
}
