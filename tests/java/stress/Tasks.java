// cpus: 1 2 4
import java.util.ArrayList;
import java.util.List;
import java.util.TreeMap;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Executors, futures and parallel streams. */
public class Tasks {
    public static void main(String[] args) throws Exception {
        ExecutorService pool = Executors.newFixedThreadPool(3);
        List<Callable<Integer>> squares = new ArrayList<>();
        for (int i = 0; i < 60; i++) {
            int value = i;
            squares.add(() -> value * value);
        }
        int sum = 0;
        for (Future<Integer> square : pool.invokeAll(squares)) {
            sum += square.get();
        }
        System.out.println("squares " + sum);
        try {
            pool.submit(() -> squares.get(60)).get();
        } catch (ExecutionException expected) {
            System.out.println(expected.getCause().getClass());
        }

        CompletableFuture<Integer> chain = CompletableFuture.completedFuture(0);
        for (int i = 1; i <= 20; i++) {
            int value = i;
            chain = chain.thenCombineAsync(CompletableFuture.supplyAsync(() -> value, pool), Integer::sum, pool);
        }
        System.out.println("chain " + chain.thenApplyAsync(value -> -value).join());
        pool.shutdown();
        System.out.println("ended " + pool.awaitTermination(1, TimeUnit.HOURS));

        ScheduledExecutorService timer = Executors.newScheduledThreadPool(2);
        timer.schedule(() -> "never", 1, TimeUnit.HOURS);
        System.out.println(timer.schedule(() -> "on time", 2, TimeUnit.MILLISECONDS).get());
        System.out.println("cancelled " + timer.shutdownNow().size());

        System.out.println(IntStream.range(0, 3000).parallel().filter(n -> n % 3 == 0).asLongStream().sum());
        var groups = IntStream.range(0, 400).boxed().parallel()
                .collect(Collectors.groupingByConcurrent(n -> n % 5, Collectors.summingInt(n -> n)));
        System.out.println(new TreeMap<>(groups));
    }
}
