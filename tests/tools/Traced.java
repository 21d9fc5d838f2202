/** Calls of every kind, exceptions that pass through frames, and names that are markup. */
public class Traced {
    interface Scale {
        double times(long a, float b);
    }

    static class Doubler implements Scale {
        public double times(long a, float b) {
            return 2 * a * b;
        }
    }

    static int fail(int depth) {
        if (depth == 0) throw new IllegalStateException("a\nb");
        try {
            return fail(depth - 1);
        } catch (ArithmeticException e) {
            return -1;
        }
    }

    static String echo(String text, char letter) {
        return text;
    }

    static int add(int a, int b) {
        return a + b;
    }

    public static void main(String[] args) throws Exception {
        System.out.println(new Doubler().times(1L << 40, 0.5f));
        try {
            fail(1);
        } catch (IllegalStateException e) {
            System.out.println(echo("</p><script>document.title='owned'</script>", 'é'));
        }
        Traced.class.getDeclaredMethod("add", int.class, int.class).invoke(null, -1, 2);
        int sum = 0;
        for (int i = 0; i < args.length * 300; i++) sum = add(sum, 1);
    }
}
