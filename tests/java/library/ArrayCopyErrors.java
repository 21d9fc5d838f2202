import java.util.Arrays;

public class ArrayCopyErrors {
    static void copy(Object source, int from, Object target, int to, int length) {
        try {
            System.arraycopy(source, from, target, to, length);
            System.out.println("copied");
        } catch (ArrayStoreException | IndexOutOfBoundsException e) {
            System.out.println(e);
        }
    }

    public static void main(String[] args) {
        for (Object array : new Object[] {new int[4], new String[4]}) {
            copy("text", 0, array, 0, 0);
            copy(array, 0, 1, 0, 0);
            copy(array, 0, new long[4], 0, 0);
            copy(array, -1, array, 0, 1);
            copy(array, 0, array, -2, 1);
            copy(array, 0, array, 0, -3);
            copy(array, 2, array, 0, 3);
            copy(array, 0, array, Integer.MAX_VALUE, 2);
            copy(array, 4, array, 4, 0);
        }
        String[] strings = new String[4];
        copy(new Object[] {"a", null, 1, "b"}, 0, strings, 0, 4);
        copy(new Integer[] {1}, 0, strings, 0, 1);
        System.out.println(Arrays.toString(strings));
    }
}
