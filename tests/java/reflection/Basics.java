import java.lang.reflect.Array;
import java.lang.reflect.Field;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.Arrays;

/** Classes describe themselves, and their fields, methods and constructors work by name. */
public class Basics {
    protected static final class Sample implements Cloneable, Runnable {
        static String label = "label";
        private short small = -2;
        double real;

        private long times(long factor) { return small * factor; }
        @Override public void run() { throw new IllegalStateException("from run"); }
    }

    public static void main(String[] args) throws Exception {
        for (Class<?> type : new Class<?>[] {Sample.class, Runnable.class, int.class, void.class, Sample[][].class,
            new Object() {}.getClass(), Class.forName("[J")}) {
            System.out.println(type + "|" + type.getSimpleName() + "|" + Modifier.toString(type.getModifiers()) + "|"
                    + type.getSuperclass() + "|" + Arrays.toString(type.getInterfaces()) + "|" + type.getComponentType()
                    + "|" + type.getEnclosingClass() + "|" + Object.class.isAssignableFrom(type));
        }
        try {
            Class.forName("no.Such");
        } catch (ClassNotFoundException e) {
            System.out.println(e);
        }

        Object sample = Class.forName("Basics$Sample").getDeclaredConstructor().newInstance();
        Field small = Sample.class.getDeclaredField("small");
        Field real = Sample.class.getDeclaredField("real");
        small.setAccessible(true);
        real.setInt(sample, small.getInt(sample));
        small.set(sample, (byte) 7);
        System.out.println(small + " " + real.get(sample) + " " + Sample.class.getDeclaredField("label").get(null));

        Method times = Sample.class.getDeclaredMethod("times", long.class);
        times.setAccessible(true);
        System.out.println(times + " " + times.invoke(sample, 6));
        try {
            times.invoke(sample, 6.0);
        } catch (IllegalArgumentException e) {
            System.out.println("no narrowing");
        }
        try {
            Runnable.class.getMethod("run").invoke(sample);
        } catch (InvocationTargetException e) {
            System.out.println(e.getCause());
        }

        Object grid = Array.newInstance(char.class, 2, 3);
        Array.setChar(Array.get(grid, 1), 2, 'x');
        System.out.println(Array.getLength(grid) + " " + Array.getInt(((char[][]) grid)[1], 2));
    }
}
