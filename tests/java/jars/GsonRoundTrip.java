// keep: GsonRoundTrip
// jars: /usr/share/java/gson.jar

import com.google.gson.Gson;
import com.google.gson.GsonBuilder;
import com.google.gson.JsonParser;
import com.google.gson.JsonSyntaxException;
import com.google.gson.annotations.SerializedName;
import com.google.gson.reflect.TypeToken;
import java.math.BigDecimal;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** Gson finds fields, generic types and annotations by reflection, and makes objects without their constructors. */
public class GsonRoundTrip {
    enum Grade { @SerializedName("ok") GOOD, POOR }

    record Point(int x, double y) {}

    static class Item {
        @SerializedName("n") private final String name;
        protected BigDecimal price;
        transient int cached = 7;
        Grade grade;

        Item(String name, String price, Grade grade) {
            this.name = name;
            this.price = new BigDecimal(price);
            this.grade = grade;
        }
    }

    static class Crate<T> {
        long zebra = Long.MIN_VALUE;
        List<T> items;
        char[] letters = {'é', '"'};
        Map<String, Point> places = new TreeMap<>();
        Float absent;
    }

    public static void main(String[] args) {
        Crate<Item> crate = new Crate<>();
        crate.items = List.of(new Item("<tea>", "1.50", Grade.GOOD), new Item("日本", "1E+3", Grade.POOR));
        crate.places.put("home", new Point(-1, 0.1));
        Gson gson = new GsonBuilder().setPrettyPrinting().serializeNulls().create();
        TypeToken<Crate<Item>> type = new TypeToken<>() {};
        String json = gson.toJson(crate, type.getType());
        System.out.println(type + "\n" + json);

        Crate<Item> copy = gson.fromJson(json, type.getType());
        Item first = copy.items.get(0);
        System.out.println(first.name + " " + first.cached + " " + first.grade + " " + copy.places);
        System.out.println(JsonParser.parseString(json).equals(gson.toJsonTree(copy, type.getType())));
        try {
            gson.fromJson("{\"zebra\": [1]}", Crate.class);
        } catch (JsonSyntaxException e) {
            System.out.println(e.getMessage());
        }
    }
}
