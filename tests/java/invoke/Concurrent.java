import java.util.concurrent.*;
import java.util.concurrent.atomic.*;
import java.util.stream.IntStream;

/** The library's own uses of VarHandle, with threads that contend. */
public class Concurrent {
    public static void main(String[] args) throws Exception {
        AtomicReference<Integer> boxed = new AtomicReference<>(0);
        AtomicLongArray counts = new AtomicLongArray(3);
        LongAdder adder = new LongAdder();
        ConcurrentLinkedQueue<Integer> queue = new ConcurrentLinkedQueue<>();
        ConcurrentSkipListMap<Integer, Integer> sorted = new ConcurrentSkipListMap<>();
        ExecutorService pool = Executors.newFixedThreadPool(3);
        CompletableFuture<?>[] tasks = new CompletableFuture<?>[3];
        for (int t = 0; t < tasks.length; t++) {
            tasks[t] = CompletableFuture.runAsync(() -> {
                for (int i = 0; i < 60; i++) {
                    boxed.updateAndGet(n -> n + 1);
                    counts.addAndGet(i % 3, i);
                    adder.add(i);
                    queue.add(i);
                    sorted.merge(i % 7, 1, Integer::sum);
                }
            }, pool);
        }
        CompletableFuture.allOf(tasks).join();
        System.out.println(boxed + " " + counts + " " + adder + " " + queue.size() + " " + sorted);
        System.out.println(pool.submit(() -> "future").get());
        pool.shutdown();
        System.out.println(IntStream.range(0, 200).parallel().map(i -> i * i).sum());
        System.out.println(CompletableFuture.supplyAsync(() -> 6).thenApply(n -> n * 7).get());
    }
}
