/** Standard output carries every byte value unchanged, in writes large and small, between writes to standard error. */
public class BinaryOutput {
    public static void main(String[] args) {
        for (int value = 0; value < 256; value++) {
            System.out.write(value);
            System.out.flush();
            if (value % 64 == 0) {
                System.err.println(value);
            }
        }
        byte[] block = new byte[70_000];
        for (int i = 0; i < block.length; i++) {
            block[i] = (byte) (i ^ i >> 8);
        }
        System.out.write(block, 3, block.length - 5);
        System.out.flush();
    }
}
