/** Each comparison and its negation, as a branch and as a value. With NaN the two are not opposites. */
public class Comparisons {
    static int bit(boolean value) {
        return value ? 1 : 0;
    }

    static int compare(int a, int b) {
        return (a < b ? 1 : 0) | (a <= b ? 2 : 0) | (a > b ? 4 : 0) | (a >= b ? 8 : 0) | bit(a == b) << 4
                | bit(a != b) << 5 | bit(a < 0) << 6 | bit(a <= 0) << 7 | bit(a > 0) << 8 | bit(a >= 0) << 9
                | bit(a == 0) << 10 | bit(a - b < 0) << 11 | bit(a > -1) << 12 | bit(4097 >= a) << 13;
    }

    static int compare(long a, long b) {
        return (a < b ? 1 : 0) | (a <= b ? 2 : 0) | (a > b ? 4 : 0) | (a >= b ? 8 : 0) | bit(a == b) << 4
                | bit(a != 0) << 5 | bit(a < 0) << 6 | bit((int) a == 0) << 7 | bit(a > 0xffffffffL) << 8;
    }

    static int compare(float a, float b) {
        return (a < b ? 1 : 0) | (a <= b ? 2 : 0) | (a > b ? 4 : 0) | (a >= b ? 8 : 0) | bit(a == b) << 4
                | bit(a != b) << 5 | bit(!(a < b)) << 6 | bit(!(a <= b)) << 7 | bit(!(a > b)) << 8
                | bit(!(a >= b)) << 9 | bit(a == 0) << 10 | bit(a != a) << 11;
    }

    static int compare(double a, double b) {
        return (a < b ? 1 : 0) | (a <= b ? 2 : 0) | (a > b ? 4 : 0) | (a >= b ? 8 : 0) | bit(a == b) << 4
                | bit(a != b) << 5 | bit(!(a < b)) << 6 | bit(!(a <= b)) << 7 | bit(!(a > b)) << 8
                | bit(!(a >= b)) << 9 | bit(0 < a) << 10 | bit(a == a) << 11;
    }

    public static void main(String[] args) {
        long[] whole = {0, -1, 4097, Integer.MIN_VALUE, Integer.MAX_VALUE, 1L << 32, Long.MIN_VALUE};
        double[] real = {0.0, -0.0, 1, -1, Double.MIN_VALUE, Double.POSITIVE_INFINITY, Double.NaN};
        for (int i = 0; i < whole.length; i++) {
            StringBuilder row = new StringBuilder();
            for (int j = 0; j < whole.length; j++) {
                row.append(compare((int) whole[i], (int) whole[j])).append('/').append(compare(whole[i], whole[j]));
                row.append('/').append(compare((float) real[i], (float) real[j]));
                row.append('/').append(compare(real[i], real[j])).append(' ');
            }
            System.out.println(row);
        }
        Object none = args.length == 0 ? null : args;
        Object same = whole;
        System.out.println((none == null) + " " + (same == whole) + " " + (same != real) + " " + (none == same));
    }
}
