/** A recursion means the same when its caller tests for the base case, and runs that in line. */
public class BaseCases {
    record Tree(Tree left, int key, Tree right) {}

    static int visits;

    static Tree full(int depth) {
        return depth == 0 ? null : new Tree(full(depth - 1), visits++, full(depth - 1));
    }

    static long sum(Tree tree) {
        return tree == null ? 0 : sum(tree.left) * 3 + tree.key + sum(tree.right);
    }

    /** It has an effect before its test, which must happen once for each call. */
    static int counted(int n) {
        visits = visits * 31 + n;
        if (n < 2) return n;
        return counted(n - 1) + counted(n - 2);
    }

    /** The test is of two arguments, and the base case is on its second edge. */
    static double halves(long from, long to) {
        if (from < to) {
            long middle = (from + to) >> 1;
            return halves(from, middle) / 2 + halves(middle + 1, to);
        }
        return from;
    }

    static int divides(int depth, int divisor) {
        if (depth <= 0) return 1000 / divisor;
        return divides(depth - 1, divisor + 1) + divides(depth - 2, divisor - 1);
    }

    static int caught(int depth, int divisor) {
        if (depth == 0) return 1000 / divisor;
        try {
            return caught(depth - 1, divisor - 1) + caught(depth - 1, divisor + 1);
        } catch (ArithmeticException e) {
            return depth * 7 + e.getStackTrace().length;
        }
    }

    static class Walker {
        int steps(int n) {
            return n == 0 ? 1 : steps(n - 1) + steps(n / 2);
        }
    }

    static class Limping extends Walker {
        @Override
        int steps(int n) {
            return n == 0 ? 5 : super.steps(n);
        }
    }

    public static void main(String[] args) throws Exception {
        for (int round = 0; round < 4; round++) {
            System.out.println(sum(full(7 + round % 2)) + " " + counted(13 + round) + " " + visits);
            System.out.println(halves(-round, 300) + " " + caught(7, round) + " " + new Walker().steps(25));
            try {
                System.out.println(divides(9 + round, 20 - 6 * round));
            } catch (ArithmeticException e) {
                for (StackTraceElement frame : e.getStackTrace()) System.out.print(frame.getLineNumber() + " ");
                System.out.println();
            }
        }
        Class<?> late = Class.forName("BaseCases$" + "Limping".trim());
        System.out.println(((Walker) late.getDeclaredConstructor().newInstance()).steps(25));
    }
}
