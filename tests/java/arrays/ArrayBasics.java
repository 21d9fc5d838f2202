import java.util.Arrays;

/** Arrays of every element type: literals, extension on load, bounds, store checks, dimensions and copies. */
public class ArrayBasics {
    static void attempt(Runnable action) {
        try {
            action.run();
            System.out.println("no exception");
        } catch (RuntimeException e) {
            System.out.println(e);
        }
    }

    static void attemptCopy(Object from, int at, Object to, int into, int length) {
        try {
            System.arraycopy(from, at, to, into, length);
            System.out.println("copied");
        } catch (RuntimeException e) {
            System.out.println(e.getClass().getName());
        }
    }

    public static void main(String[] args) {
        boolean[] z = {true, false, true};
        byte[] b = {-128, 127, -1};
        char[] c = {'\uffff', 'a', '\u8000'};
        short[] s = {-32768, 32767, -1};
        int[] i = {0x80000000, 2, 3, 4, 5, 6};
        long[] l = {Long.MIN_VALUE, 1L << 32, -1};
        float[] f = {-0f, 1.5f, Float.NaN};
        double[] d = {-0.0, 1e300, 2.5};
        int one = args.length + 1;
        z[one] = !z[one]; b[one]++; c[one] -= 98; s[one]++; i[one] <<= 30; l[one] *= -3; f[one] /= 0; d[one] += d[2];
        for (int k = 0; k < 3; k++) {
            System.out.println(z[k] + " " + b[k] + " " + (int) c[k] + " " + s[k] + " " + i[k] + " " + l[k] + " " + f[k]
                    + " " + d[k]);
        }
        int[] far = new int[20000];
        far[19999] = 7;
        far[4096] = far[19999] + far[0];
        System.out.println(Arrays.hashCode(far));

        attempt(() -> b[3] = 0);
        attempt(() -> l[-one]++);
        attempt(() -> d[0] = d[Integer.MIN_VALUE * one]);
        attempt(() -> args[0].hashCode());
        attempt(() -> new long[-one].clone());
        attempt(() -> new int[0][-2 * one].clone());
        Object[] strings = new String[2];
        Object[] nested = new Number[1][];
        attempt(() -> strings[0] = 1);
        attempt(() -> strings[2] = 1);
        attempt(() -> strings[1] = null);
        attempt(() -> nested[0] = new Integer[0]);
        attempt(() -> nested[0] = new Object[0]);

        long[][][] cube = new long[2][3][one];
        cube[1][2][0] = 9;
        System.out.println(Arrays.deepToString(cube) + Arrays.deepToString(new byte[2][1][]) + cube.getClass());
        System.out.println((cube.clone()[1] == cube[1]) + " " + Arrays.toString(s.clone()));

        attemptCopy(i, 0, i, 1, 5);
        attemptCopy(i, 3, i, 2, 3);
        attemptCopy(i, 6, i, 6, 0);
        attemptCopy(i, 1, i, 0, Integer.MAX_VALUE);
        attemptCopy(i, 0, f, 0, 1);
        attemptCopy("text", 0, c, 0, 1);
        attemptCopy(null, 0, c, 0, 0);
        attemptCopy(new Object[] {"kept", 2}, 0, strings, 0, 2);
        System.out.println(Arrays.toString(i) + Arrays.toString(strings));
    }
}
