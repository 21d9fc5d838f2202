import com.google.gson.Gson;
import com.google.gson.JsonParser;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;

/** Gson: a catalogue of objects to JSON and back by reflection, and the same text to a tree. */
public class Json {
    enum Binding { PAPER, CLOTH, LEATHER }

    static class Book {
        long id;
        String title;
        double price;
        boolean inPrint;
        Binding binding;
        List<String> tags;
        Map<String, Integer> stock = new LinkedHashMap<>();
    }

    static class Catalogue {
        List<Book> books = new ArrayList<>();
    }

    static Catalogue catalogue(int size) {
        Random random = new Random(4);
        List<String> words = Prose.words(10 * size);
        Catalogue catalogue = new Catalogue();
        for (int start = 0; start < words.size(); start += 10) {
            Book book = new Book();
            book.id = random.nextInt(1_000_000_000);
            book.title = '"' + String.join(" ", words.subList(start, start + 4)) + '"';
            book.price = random.nextInt(10_000) / 100.0;
            book.inPrint = random.nextBoolean();
            book.binding = Binding.values()[random.nextInt(3)];
            book.tags = new ArrayList<>(words.subList(start + 4, start + 7));
            for (String shop : words.subList(start + 7, start + 10)) {
                book.stock.put(shop, random.nextInt(500));
            }
            catalogue.books.add(book);
        }
        return catalogue;
    }

    public static void main(String[] args) throws Exception {
        Gson gson = new Gson();
        Catalogue catalogue = catalogue(1500);
        Iterations.run(args, () -> {
            String json = gson.toJson(catalogue);
            long sum = json.hashCode() + JsonParser.parseString(json).getAsJsonObject().getAsJsonArray("books").size();
            for (Book book : gson.fromJson(json, Catalogue.class).books) {
                sum += book.id + book.title.length() + Math.round(100 * book.price) + (book.inPrint ? 1 : 0);
                sum += book.binding.ordinal() + book.tags.hashCode() + book.stock.hashCode();
            }
            return sum;
        });
    }
}
