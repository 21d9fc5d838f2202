// cpus: 1 2 4
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.IntConsumer;
import java.util.function.IntSupplier;

/** Each class is initialised once, and no racing thread sees it half done, even if it fails. */
public class RacingInitializers {
    static final AtomicInteger runs = new AtomicInteger();

    /** Gives the other threads time to arrive. */
    static int[] slowly(int value) {
        runs.incrementAndGet();
        int[] result = new int[64];
        for (int i = 0; i < result.length; i++) {
            result[i] = value;
            if (i % 16 == 0) {
                Thread.yield();
            }
        }
        return result;
    }

    static class ByField {
        static int[] values = slowly(1);
    }

    static class ByMethod {
        static int[] values = slowly(2);

        static int last() {
            return values[63];
        }
    }

    static class Base {
        static int[] inherited = slowly(3);
    }

    static class ByInstance extends Base {
        static int[] values = slowly(inherited[63] + 1);
        final int last = values[63];
    }

    interface WithDefault {
        int[] VALUES = slowly(5);

        default int last() {
            return VALUES[63];
        }
    }

    static class Implementor implements WithDefault {}

    static class Collecting {
        static int[] values = slowly(6);

        static {
            System.gc();
        }
    }

    static class Failing {
        static int value = slowly(7)[64];
    }

    public static void main(String[] args) throws Exception {
        IntSupplier[] uses = {
            () -> ByField.values[63],
            () -> ByMethod.last(),
            () -> new ByInstance().last,
            () -> new Implementor().last(),
            () -> Collecting.values[63],
            () -> Failing.value,
        };
        AtomicInteger sum = new AtomicInteger();
        AtomicInteger firstFailures = new AtomicInteger();
        AtomicInteger laterFailures = new AtomicInteger();
        CyclicBarrier start = new CyclicBarrier(4);
        together(4, me -> {
            for (IntSupplier use : uses) {
                try {
                    start.await();
                    sum.addAndGet(use.getAsInt());
                } catch (ExceptionInInitializerError expected) {
                    firstFailures.incrementAndGet();
                } catch (NoClassDefFoundError expected) {
                    laterFailures.incrementAndGet();
                } catch (Exception unexpected) {
                    throw new AssertionError(unexpected);
                }
            }
        });
        System.out.println("sum " + sum + ", runs " + runs + ", failures " + firstFailures + " " + laterFailures);
    }

    /** Runs {@code work} on {@code count} threads at once, and waits for them. */
    static void together(int count, IntConsumer work) throws InterruptedException {
        Thread[] threads = new Thread[count];
        for (int i = 0; i < count; i++) {
            int index = i;
            threads[i] = new Thread(() -> work.accept(index));
            threads[i].start();
        }
        for (Thread thread : threads) {
            thread.join();
        }
    }
}
