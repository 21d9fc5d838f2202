import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntUnaryOperator;

/** Loaders come and go on several threads. Each defines a class with a name and a literal of its own, and runs it. */
public class Plugins {
    public static class P0000000 implements IntUnaryOperator, Comparable<Object> {
        static final List<Object> SEEN = new ArrayList<>();

        @Override
        public int applyAsInt(int given) {
            return given + Integer.parseInt("P0000000".substring(1));
        }

        @Override
        public int compareTo(Object other) {
            SEEN.add(getClass());
            try {
                return SEEN.get(1).hashCode();
            } catch (IndexOutOfBoundsException e) {
                return e.getStackTrace().length > 0 ? 0 : 1;
            }
        }
    }

    static class Loader extends ClassLoader {
        Class<?> define(byte[] bytes) {
            return defineClass(null, bytes, 0, bytes.length);
        }
    }

    /** Its profile and its code meet every plug-in. */
    static int repeat(IntUnaryOperator operator, int times) {
        int sum = 0;
        for (int i = 0; i < times; i++) {
            sum = operator.applyAsInt(sum);
        }
        return sum;
    }

    @SuppressWarnings("unchecked")
    static void run(String template, int number) throws ReflectiveOperationException {
        String name = "P" + Integer.toString(10_000_000 + number).substring(1);
        byte[] bytes = template.replace("P0000000", name).getBytes(StandardCharsets.ISO_8859_1);
        Object plugin = new Loader().define(bytes).getConstructor().newInstance();
        int times = number % 1000 == 0 ? 20_000 : 20;
        if (repeat((IntUnaryOperator) plugin, times) != times * number
                || ((Comparable<Object>) plugin).compareTo("") != 0) {
            throw new AssertionError(name);
        }
    }

    static long freeRam() {
        System.gc();
        System.gc();
        var system = java.lang.management.ManagementFactory.getOperatingSystemMXBean();
        return ((com.sun.management.OperatingSystemMXBean) system).getFreeMemorySize();
    }

    /**
     * Takes how many loaders there are in each of ten rounds, and on how many threads. Prints the free KiB after each.
     */
    public static void main(String[] args) throws Exception {
        int count = Integer.parseInt(args[0]);
        int threads = Integer.parseInt(args[1]);
        byte[] file = Plugins.class.getResourceAsStream("Plugins$P0000000.class").readAllBytes();
        String template = new String(file, StandardCharsets.ISO_8859_1);
        for (int round = 0; round < 10; round++) {
            List<Thread> workers = new ArrayList<>();
            for (int worker = 0; worker < threads; worker++) {
                int first = round * count + worker;
                int end = (round + 1) * count;
                workers.add(new Thread(() -> {
                    try {
                        for (int number = first; number < end; number += threads) {
                            run(template, number);
                        }
                    } catch (Throwable e) {
                        e.printStackTrace();
                        System.exit(1);
                    }
                }));
            }
            workers.forEach(Thread::start);
            for (Thread worker : workers) {
                worker.join();
            }
            System.out.println(freeRam() >> 10);
        }
    }
}
