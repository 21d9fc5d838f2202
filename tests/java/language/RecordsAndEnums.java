// keep:
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.Map;

/** The methods that records and enums get for free. */
public class RecordsAndEnums {
    sealed interface Shape permits Empty, All, Pair {}
    record Empty() implements Shape {}
    record All(boolean z, byte b, char c, short s, int i, long l, float f, double d, String t) implements Shape {}
    record Pair<T>(T first, T second) implements Shape {}

    enum Operation {
        ADD("+") { @Override int apply(int a, int b) { return a + b; } },
        MULTIPLY("*") { @Override int apply(int a, int b) { return a * b; } };

        final String sign;
        Operation(String sign) { this.sign = sign; }
        abstract int apply(int a, int b);
    }

    static All all(float f, double d, String text) {
        return new All(true, (byte) -1, 'c', (short) -2, 3, 1L << 40, f, d, text);
    }

    public static void main(String[] args) {
        for (Shape shape : new Shape[] {new Empty(), all(1.5f, -0.0, null), new Pair<>(new Pair<>(1, 2), "x")}) {
            System.out.println(shape + " " + shape.hashCode() + " " + shape.equals(new Empty()) + " "
                    + shape.equals(null) + (shape instanceof Pair<?> pair ? " " + pair.second() : ""));
        }
        System.out.println(all(Float.NaN, Double.NaN, "t").equals(all(Float.NaN, Double.NaN, new String("t"))) + " "
                + all(0f, 0, null).equals(all(-0f, 0, null)) + " " + all(0, 0.0, null).equals(all(0, -0.0, null)) + " "
                + new Pair<>(new int[0], null).equals(new Pair<>(new int[0], null)));

        Map<Operation, Integer> results = new EnumMap<>(Operation.class);
        for (Operation operation : EnumSet.allOf(Operation.class)) {
            results.put(operation, operation.apply(6, 7));
        }
        Operation named = Operation.valueOf("MULTIPLY");
        System.out.println(results + " " + named.sign + named.ordinal() + " " + named.getDeclaringClass().getName()
                + " " + named.getClass().getName() + " " + (Operation.values() != Operation.values()));
        try {
            Operation.valueOf("DIVIDE");
        } catch (IllegalArgumentException e) {
            System.out.println(e.getMessage());
        }
    }
}
