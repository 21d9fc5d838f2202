import java.lang.reflect.Array;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.concurrent.Callable;

/** The natives that compiled code has a short cut for, on both sides of each short cut's limits. */
public class ReflectedArrays {
    static String outcome(Callable<Object> work) {
        try {
            Object result = work.call();
            return result instanceof Object[] all ? all.getClass() + Arrays.deepToString(all) : String.valueOf(result);
        } catch (Exception e) {
            return e.getClass().getSimpleName();
        }
    }

    static Object stored(Object array, int index, Object value) {
        Array.set(array, index, value);
        return Array.get(array, index);
    }

    static boolean notified(Object lock, Object held) {
        synchronized (held) {
            boolean holds = Thread.holdsLock(lock);
            lock.notify();
            lock.notifyAll();
            return holds;
        }
    }

    /** A store through a buffer is seen by a load from its array. */
    static int throughBoth(ByteBuffer buffer, byte[] array) {
        int before = array[3];
        buffer.putInt(0, before + 5);
        return before * 1000 + array[3];
    }

    public static void main(String[] args) throws Exception {
        Object[] arrays = {new Object[2], new String[2], new Comparable<?>[2], new int[2][], new int[2], "text", null};
        for (Object array : arrays) {
            StringBuilder line = new StringBuilder(outcome(() -> Array.getLength(array)));
            for (int index : new int[] {-1, 1, 2}) {
                for (Object value : new Object[] {"a", 3, null}) {
                    line.append(' ').append(outcome(() -> stored(array, index, value)));
                }
                line.append(' ').append(outcome(() -> Array.get(array, index)));
            }
            System.out.println(line);
        }
        for (int[] lengths : new int[][] {{2, 3}, {1, 0}, {0, 2}, {0, -1}, {2, -1}, {-1, 2}, {2, 1, 2}, {2}, null}) {
            for (Class<?> element : new Class<?>[] {int.class, String.class, long[].class, void.class, null}) {
                String made = outcome(() -> Array.newInstance(element, lengths));
                System.out.print(made.replaceAll("@.*", "") + " ");
            }
            System.out.println();
        }
        Object thin = new Object(), hashed = new Object();
        hashed.hashCode();
        for (Object lock : new Object[] {thin, hashed, null}) {
            System.out.println(outcome(() -> notified(lock, thin)) + " " + outcome(() -> notified(lock, hashed)));
        }
        synchronized (thin) {
            Thread other = new Thread(() -> System.out.println(outcome(() -> notified(thin, hashed))));
            other.start();
            other.join();
        }
        byte[] bytes = new byte[8];
        ByteBuffer buffer = ByteBuffer.wrap(bytes);
        int hash = 0;
        for (int round = 0; round < 3000; round++) hash = hash * 31 + throughBoth(buffer, bytes);
        System.out.println(hash);
    }
}
