/**
 * How long a program stands still while the collector looks after a big heap.
 *
 * <p>It keeps a table of small trees alive. Each step makes short-lived trees, replaces one tree of the table and swaps
 * branches between two others, so the old generation keeps gaining garbage and changes under the marker. The times
 * are those that the program sees, so they mean the same on any JVM.
 *
 * <p>Arguments: the live size in MB, and the seconds to run for.
 */
public class Pauses {
    private static final int DEPTH = 5;
    private static final int NODES_PER_TREE = (2 << DEPTH) - 1;
    /** The size of a node with 32-bit references, in burin and in HotSpot. */
    private static final int NODE_BYTES = 32;
    /** How many trees die young for each that enters the table. */
    private static final int GARBAGE_TREES = 7;

    private static final class Node {
        Node left;
        Node right;
        long payload;
        int weight = 1;

        Node(int depth) {
            if (depth > 0) {
                left = new Node(depth - 1);
                right = new Node(depth - 1);
            }
        }

        long count() {
            return weight + (left == null ? 0 : left.count() + right.count());
        }
    }

    /** Keeps a compiler from leaving the garbage unmade. */
    static Node latest;

    private static long seed = 1;

    private static int random(int bound) {
        seed = seed * 6364136223846793005L + 1442695040888963407L;
        return (int) ((seed >>> 32) * bound >>> 32);
    }

    private static void step(Node[] table) {
        for (int i = 0; i < GARBAGE_TREES; i++) {
            latest = new Node(DEPTH);
        }
        table[random(table.length)] = new Node(DEPTH);
        Node one = table[random(table.length)];
        Node other = table[random(table.length)];
        Node branch = one.left;
        one.left = other.right;
        other.right = branch;
    }

    /** Runs the benchmark, and prints one {@code name=value} a line. */
    public static void main(String[] args) {
        long liveBytes = (args.length > 0 ? Long.parseLong(args[0]) : 200) << 20;
        long nanos = (long) ((args.length > 1 ? Double.parseDouble(args[1]) : 20) * 1e9);
        Node[] table = new Node[(int) (liveBytes / (NODES_PER_TREE * NODE_BYTES))];
        for (int i = 0; i < table.length; i++) {
            table[i] = new Node(DEPTH);
        }

        long steps = 0;
        long longest = 0;
        long start = System.nanoTime();
        for (long last = start; last - start < nanos; steps++) {
            step(table);
            long now = System.nanoTime();
            longest = Math.max(longest, now - last);
            last = now;
        }

        long beforeFull = System.nanoTime();
        System.gc();
        long full = System.nanoTime() - beforeFull;

        long nodes = 0;
        for (Node tree : table) {
            nodes += tree.count();
        }
        if (nodes != (long) table.length * NODES_PER_TREE) {
            throw new AssertionError("the table has " + nodes + " nodes");
        }
        System.out.println("longest_stall_us=" + longest / 1000);
        System.out.println("full_collection_us=" + full / 1000);
        System.out.println("allocated_mb=" + (steps * (GARBAGE_TREES + 1) * NODES_PER_TREE * NODE_BYTES >> 20));
    }
}
