// release: 21
// keep:
import java.util.*;

/** Pattern switches, record patterns and the sequenced collections. */
public class Patterns {
    sealed interface Shape permits Circle, Box, Unit {}

    record Circle(double radius) implements Shape {}

    record Box(Shape content, int count) implements Shape {}

    enum Unit implements Shape { SMALL, LARGE { } }

    record Faulty(int value) {
        @Override
        public int value() {
            throw new IllegalStateException("accessor");
        }
    }

    static String describe(Shape shape) {
        return switch (shape) {
            case null -> "nothing";
            case Circle(double radius) when radius > 1 -> "wide " + radius;
            case Circle circle -> circle.toString();
            case Box(Box(var inner, int n), int m) -> n * m + " of " + describe(inner);
            case Box box when box.count() == 0 -> "empty";
            case Box(Shape content, var count) -> count + " of " + describe(content);
            case Unit.SMALL -> "small";
            case Unit.LARGE -> "large";
        };
    }

    static String classify(Object value) {
        return switch (value) {
            case Integer number when number < 0 -> "negative";
            case Number number -> "number " + number;
            case String text -> switch (text) {
                case "a", "b" -> "early";
                case String other when other.isEmpty() -> "blank";
                default -> "text";
            };
            case Character letter -> switch (letter) {
                case 'x' -> "ex";
                case Character other -> "letter";
            };
            case Unit unit -> switch (unit) {
                case SMALL -> "S";
                case Unit other -> other.name();
            };
            case int[] array -> "ints " + array.length;
            case Faulty(int number) -> "never " + number;
            default -> "other";
        };
    }

    public static void main(String[] args) {
        Shape[] shapes = {null, new Circle(2), new Circle(0.5), new Box(new Box(Unit.LARGE, 2), 3), new Box(null, 0),
            new Box(Unit.SMALL, 4)};
        for (Shape shape : shapes) {
            System.out.println(describe(shape));
        }
        Object[] values = {-1, 2L, "a", "", "z", 'x', 'y', Unit.SMALL, Unit.LARGE, new int[3], List.of(), new Faulty(1), null};
        for (Object value : values) {
            try {
                System.out.println(classify(value));
            } catch (MatchException | NullPointerException e) {
                System.out.println(e.getClass().getName() + " " + e.getCause());
            }
        }
        SequencedMap<String, Integer> map = new LinkedHashMap<>();
        map.putLast("b", 2);
        map.putFirst("a", 1);
        System.out.println(map.reversed() + " " + List.of(1, 2, 3).reversed().getFirst() + " " + Math.clamp(9L, 0, 5));
    }
}
