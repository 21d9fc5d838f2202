/**
 * Reads all of stdin, or writes so many megabytes to stdout. It says on stderr how many megabytes a second that was.
 */
public class Pipe {
    public static void main(String[] args) throws Exception {
        byte[] bytes = new byte[8192];
        long total = 0;
        long start = System.nanoTime();
        if (args.length == 0) {
            for (int count; (count = System.in.read(bytes)) > 0; ) {
                total += count;
            }
        } else {
            for (; total < Long.parseLong(args[0]) << 20; total += bytes.length) {
                System.out.write(bytes);
            }
        }
        System.err.println("bytes=" + total + " rate=" + total * 1e3 / (System.nanoTime() - start));
    }
}
