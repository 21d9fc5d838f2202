import java.util.LinkedHashMap;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.function.DoubleBinaryOperator;

/** StrictMath, bit for bit. The first argument, if any, is how many random inputs to try. */
public class ExactMath {
    static final double[] EDGES = {
        0.0, -0.0, 1, -1, 0.5, 22, 710.4758600739439, 710.475860073944, Math.PI, Math.PI / 2, Math.PI / 4, 1e22,
        Double.NaN, Double.POSITIVE_INFINITY, Double.NEGATIVE_INFINITY, Double.MIN_VALUE, Double.MAX_VALUE,
        0x1.6ac5b262ca1ffp849, 1.6781391532269346E252,
    };

    static double input(SplittableRandom random) {
        double unit = random.nextDouble(-1, 1);
        return switch (random.nextInt(6)) {
            case 0 -> unit;
            case 1 -> 8 * unit;
            case 2 -> Double.longBitsToDouble(random.nextLong());
            case 3 -> Math.scalb(unit, random.nextInt(-60, 25));
            case 4 -> random.nextInt(1, 99) * (Math.PI / 4) * (1 + Math.scalb(unit, -random.nextInt(15, 58)));
            default -> 1 + Math.scalb(unit, -random.nextInt(50));
        };
    }

    public static void main(String[] args) {
        Map<String, DoubleBinaryOperator> functions = new LinkedHashMap<>();
        functions.put("sin", (x, y) -> StrictMath.sin(x));
        functions.put("cos", (x, y) -> StrictMath.cos(x));
        functions.put("tan", (x, y) -> StrictMath.tan(x));
        functions.put("asin", (x, y) -> StrictMath.asin(x));
        functions.put("acos", (x, y) -> StrictMath.acos(x));
        functions.put("atan", (x, y) -> StrictMath.atan(x));
        functions.put("log", (x, y) -> StrictMath.log(x));
        functions.put("log10", (x, y) -> StrictMath.log10(x));
        functions.put("log1p", (x, y) -> StrictMath.log1p(x));
        functions.put("expm1", (x, y) -> StrictMath.expm1(x));
        functions.put("sinh", (x, y) -> StrictMath.sinh(x));
        functions.put("cosh", (x, y) -> StrictMath.cosh(x));
        functions.put("tanh", (x, y) -> StrictMath.tanh(x));
        functions.put("sqrt", (x, y) -> StrictMath.sqrt(x));
        functions.put("atan2", StrictMath::atan2);
        functions.put("remainder", StrictMath::IEEEremainder);
        int count = args.length > 0 ? Integer.parseInt(args[0]) : 150;
        functions.forEach((name, function) -> {
            SplittableRandom random = new SplittableRandom(1);
            long hash = 0;
            for (int i = -EDGES.length; i < count; i++) {
                double x = i < 0 ? EDGES[~i] : input(random);
                hash = hash * 31 + Double.doubleToLongBits(function.applyAsDouble(x, input(random)));
            }
            System.out.println(name + " " + Long.toHexString(hash));
        });
    }
}
