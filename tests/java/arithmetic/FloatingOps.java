/** Float and double arithmetic, bit for bit: signed zeros, subnormals, infinities, NaN, and no fused rounding. */
public class FloatingOps {
    static final double[] EDGES = {0.0, -0.0, 1, -1.5, 0.1, 3, 1e30, -1e300, Double.MIN_VALUE, Float.MIN_VALUE,
        Double.MAX_VALUE, Double.POSITIVE_INFINITY, Double.NEGATIVE_INFINITY, Double.NaN};
    static final String[] NAMES = {"add", "sub", "mul", "div", "rem", "neg", "mul then add", "identities", "min",
        "max", "abs"};

    static double apply(int op, double a, double b) {
        return switch (op) {
            case 0 -> a + b;
            case 1 -> a - b;
            case 2 -> a * b;
            case 3 -> a / b;
            case 4 -> a % b;
            case 5 -> -a;
            case 6 -> a * b - 0.30000000000000004;
            case 7 -> b > 0 ? a + 0.0 : b < 0 ? a * 0.0 : 0.0 - a;
            case 8 -> Math.min(a, b);
            case 9 -> Math.max(a, b);
            default -> Math.abs(a);
        };
    }

    static float apply(int op, float a, float b) {
        return switch (op) {
            case 0 -> a + b;
            case 1 -> a - b;
            case 2 -> a * b;
            case 3 -> a / b;
            case 4 -> a % b;
            case 5 -> -a;
            case 6 -> a * b - 0.3f;
            case 7 -> b > 0 ? a + 0f : b < 0 ? a * 0f : 0f - a;
            case 8 -> Math.min(a, b);
            case 9 -> Math.max(a, b);
            default -> Math.abs(a);
        };
    }

    public static void main(String[] args) {
        for (int op = 0; op < NAMES.length; op++) {
            long doubles = 0;
            long floats = 0;
            for (double a : EDGES) {
                for (double b : EDGES) {
                    doubles = Long.rotateLeft(doubles, 5) * 1000003 + Double.doubleToLongBits(apply(op, a, b));
                    floats = floats * 1000003 + Float.floatToIntBits(apply(op, (float) a, (float) b));
                }
            }
            System.out.println(NAMES[op] + " " + doubles + " " + floats);
        }
        for (double a : EDGES) {
            System.out.println(a + " " + (float) a + " " + Math.sqrt(a) + " " + Math.floor(a) + " " + Math.rint(a)
                    + " " + Math.round(a));
        }
    }
}
