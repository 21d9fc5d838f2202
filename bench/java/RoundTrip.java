import com.fasterxml.jackson.databind.ObjectMapper;
import java.util.List;

/** A small program with large libraries: Jackson writes a record as JSON, and reads it back. */
public class RoundTrip {
    record Order(String customer, List<Integer> amounts) {}

    public static void main(String[] args) throws Exception {
        ObjectMapper mapper = new ObjectMapper();
        String json = mapper.writeValueAsString(new Order("a shop", List.of(1, 2, 3)));
        System.out.println(json + " " + mapper.readValue(json, Order.class));
    }
}
