import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Reports on a shop's orders, written with streams, collectors and lambdas. */
public class Streams {
    record Item(String product, int quantity, long cents) {
        long total() {
            return quantity * cents;
        }
    }

    record Order(int id, String customer, boolean paid, List<Item> items) {
        long total() {
            return items.stream().mapToLong(Item::total).sum();
        }
    }

    static List<Order> orders(int count) {
        Random random = new Random(3);
        List<String> names = Prose.words(500);
        return IntStream.range(0, count).mapToObj(id -> {
            List<Item> items = Stream.generate(() -> names.get(random.nextInt(100)))
                    .limit(1 + random.nextInt(5))
                    .map(product -> new Item(product, 1 + random.nextInt(9), 50 + random.nextInt(5000)))
                    .toList();
            return new Order(id, names.get(random.nextInt(names.size())), random.nextInt(4) > 0, items);
        }).toList();
    }

    static long report(List<Order> orders) {
        Map<String, Long> revenue = orders.stream()
                .filter(Order::paid)
                .collect(Collectors.groupingBy(Order::customer, Collectors.summingLong(Order::total)));
        String bestCustomers = revenue.entrySet().stream()
                .sorted(Map.Entry.<String, Long>comparingByValue().reversed().thenComparing(Map.Entry::getKey))
                .limit(20)
                .map(Map.Entry::getKey)
                .collect(Collectors.joining(", "));
        Map<String, Integer> sold = orders.stream()
                .flatMap(order -> order.items().stream())
                .collect(Collectors.toMap(Item::product, Item::quantity, Integer::sum, TreeMap::new));
        long bulkBuyers = orders.stream()
                .filter(order -> order.items().stream().anyMatch(item -> item.quantity() > 8))
                .map(Order::customer)
                .distinct()
                .count();
        int largestDebt = orders.stream()
                .filter(order -> !order.paid())
                .max(Comparator.comparingLong(Order::total))
                .map(Order::id)
                .orElse(-1);
        long squares = IntStream.rangeClosed(1, 200_000).filter(n -> n % 3 != 0).mapToLong(n -> (long) n * n).sum();
        return bestCustomers.hashCode() + sold.hashCode() + bulkBuyers + largestDebt + squares;
    }

    public static void main(String[] args) throws Exception {
        List<Order> orders = orders(20_000);
        Iterations.run(args, () -> report(orders));
    }
}
