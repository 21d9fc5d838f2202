import com.fasterxml.jackson.databind.ObjectMapper;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Writes beans as JSON with Jackson, and reads them back. */
public final class Jackson {
    private Jackson() {}

    public enum State { OPEN, PAID, SENT }

    public static final class Line {
        public String article;
        public int count;
        public double price;
    }

    public static final class Order {
        private long id;
        private String customer;
        private State state;
        private List<Line> lines = new ArrayList<>();
        private Map<String, String> notes = new LinkedHashMap<>();

        public long getId() {
            return id;
        }

        public void setId(long id) {
            this.id = id;
        }

        public String getCustomer() {
            return customer;
        }

        public void setCustomer(String customer) {
            this.customer = customer;
        }

        public State getState() {
            return state;
        }

        public void setState(State state) {
            this.state = state;
        }

        public List<Line> getLines() {
            return lines;
        }

        public void setLines(List<Line> lines) {
            this.lines = lines;
        }

        public Map<String, String> getNotes() {
            return notes;
        }

        public void setNotes(Map<String, String> notes) {
            this.notes = notes;
        }
    }

    private static Order order(int number) {
        Order order = new Order();
        order.setId(number * 7919L);
        order.setCustomer("customer " + number % 97);
        order.setState(State.values()[number % 3]);
        order.getNotes().put("door", "ring " + number % 4 + " times");
        for (int i = 0; i < 1 + number % 5; i++) {
            Line line = new Line();
            line.article = "article-" + (number + i) % 211;
            line.count = i + 1;
            line.price = (number % 400 + i) / 4.0;
            order.getLines().add(line);
        }
        return order;
    }

    public static void main(String[] args) throws Exception {
        Order[] orders = new Order[1000];
        java.util.Arrays.setAll(orders, Jackson::order);
        ObjectMapper[] mapper = {null};
        Iterations.run(args, () -> {
            mapper[0] = mapper[0] == null ? new ObjectMapper() : mapper[0];
            byte[] json = mapper[0].writeValueAsBytes(orders);
            long sum = json.length;
            for (Order order : mapper[0].readValue(json, Order[].class)) {
                sum += order.getId() + order.getLines().size() + order.getCustomer().hashCode();
            }
            return sum;
        });
    }
}
