import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Everyday Java on the JDK's own classes: {@code ./x run examples/Orders.java}. */
public class Orders {
    record Order(String customer, String item, int quantity, double price) {
        Order {
            if (quantity <= 0) {
                throw new IllegalArgumentException("the quantity must be positive, not " + quantity);
            }
        }

        static Order parse(String line) {
            String[] fields = line.split(",");
            return new Order(fields[0], fields[1], Integer.parseInt(fields[2]), Double.parseDouble(fields[3]));
        }

        double total() {
            return quantity * price;
        }
    }

    private static final String LINES = """
            north,burin,3,18.50
            south,copper plate,12,7.25
            north,ink,2,31.00
            east,burnisher,one,14.75
            west,paper,250,0.42
            south,scraper,0,11.00
            east,press,1,1249.99
            west,ink
            """;

    public static void main(String[] args) {
        List<Order> orders = new ArrayList<>();
        for (String line : LINES.split("\n")) {
            try {
                orders.add(Order.parse(line));
            } catch (IllegalArgumentException | ArrayIndexOutOfBoundsException e) {
                System.out.println("Skipped \"" + line + "\": " + e);
            }
        }

        Map<String, Double> totals = new HashMap<>();
        orders.forEach(order -> totals.merge(order.customer(), order.total(), Double::sum));
        List<Map.Entry<String, Double>> ranking = new ArrayList<>(totals.entrySet());
        ranking.sort(Map.Entry.<String, Double>comparingByValue().reversed());

        StringBuilder report = new StringBuilder();
        for (Map.Entry<String, Double> entry : ranking) {
            String bar = "#".repeat(1 + (int) (entry.getValue() / 50));
            report.append(String.format("%-6s %,9.2f %s%n", entry.getKey(), entry.getValue(), bar));
        }
        System.out.print(report);

        orders.sort(Comparator.comparingInt(Order::quantity).reversed());
        System.out.println("Most pieces: " + orders.get(0));
    }
}
