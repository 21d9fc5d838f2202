// heap: 16m
/** A full heap and an impossible array both throw, and the program carries on once it lets go. */
public class OutOfMemory {
    static Object[] chain;

    static int fill() {
        int links = 0;
        try {
            while (true) {
                chain = new Object[] {chain, new byte[400_000]};
                links++;
            }
        } catch (OutOfMemoryError e) {
            chain = null;
            return links;
        }
    }

    public static void main(String[] args) {
        for (int round = 0; round < 2; round++) {
            int links = fill();
            System.out.println("filled: " + (links >= 8) + ", within the limit: " + (links <= 42));
        }
        // The sizes in bytes wrap to small numbers in 32 bits.
        for (int length : new int[] {Integer.MAX_VALUE, 1 << 29, (1 << 30) + 1}) {
            try {
                System.out.println(new long[length].length);
            } catch (OutOfMemoryError e) {
                System.out.println("no long[" + length + "]");
            }
            try {
                System.out.println(new Object[length].length);
            } catch (OutOfMemoryError e) {
                System.out.println("no Object[" + length + "]");
            }
        }
        System.out.println(new byte[2_000_000].length);
    }
}
