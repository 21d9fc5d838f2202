/** What the mutants are made from. Nothing that it names can tell one run or one tier from another. */
public class Mutant00000 {
    static double total;
    static Object last;

    public static long numbers(int n, long wide, Driver.Cell cell) {
        float scale = n * 0.75f;
        double sum = wide;
        for (int i = -2; i < n + 3; i++) {
            Driver.burn();
            wide = (wide << i ^ wide >>> 7) + i / (n + 1) - (short) wide % 5;
            sum = sum * scale / 3 - (int) sum + (scale < sum ? (char) i : (byte) wide);
            n ^= i > 2 ? n >> 1 & 1 : 0;
        }
        total += sum;
        return wide + (long) total + n;
    }

    public static long arrays(int n, long wide, Driver.Cell cell) {
        int[] ints = {1, 2, 3, 4, 5, 6};
        long[] longs = new long[n + 2];
        byte[] bytes = new byte[8];
        Object[] objects = n > 1 ? new Driver.Leaf[2] : new Object[] {ints, "text"};
        for (int i = 0; i < ints.length; i++) {
            Driver.burn();
            longs[i % longs.length] += ints[i] * wide;
            bytes[i + 1] = (byte) (bytes[i] + ints[ints.length - 1 - i]);
        }
        try {
            objects[1] = cell;
            ints[n * 3] = ((int[]) objects[0]).length;
        } catch (ArrayStoreException | ArrayIndexOutOfBoundsException e) {
            wide = -wide;
        }
        return longs[1] + bytes[6] + ints[0] + wide;
    }

    public static long objects(int n, long wide, Driver.Cell cell) {
        Driver.Leaf leaf = new Driver.Leaf();
        Driver.Cell either = n % 2 == 0 ? leaf : new Driver.Cell();
        leaf.letter = (char) (n + 70);
        either.next = cell;
        either.count = leaf.data[n % 3];
        leaf.wide = wide + either.small++;
        either.ratio = either.count / 2f;
        Driver.Shape shape = last instanceof Driver.Shape earlier ? earlier : either;
        last = either;
        return shape.sides(n) + either.sides(7) + leaf.wide + (long) leaf.ratio + either.next.count;
    }

    public static long control(int n, long wide, Driver.Cell cell) {
        for (int i = 0; i < 6; i++) {
            Driver.burn();
            try {
                switch (i + n) {
                    case 0, 1 -> wide += 3;
                    case 2 -> wide /= i - 1;
                    case 3 -> throw new IllegalStateException();
                    default -> wide -= switch (i * 1000) { case 1000 -> 1; case 5000 -> 2; default -> "four".length(); };
                }
                synchronized (cell) {
                    cell.count += i;
                }
            } catch (RuntimeException e) {
                wide ^= i;
            } finally {
                wide *= 3;
            }
        }
        return wide + cell.count;
    }
}
