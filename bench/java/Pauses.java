/**
 * How long a program stands still while the collector looks after a big heap.
 *
 * <p>It keeps a table of small trees alive. Each step makes short-lived trees, replaces one tree of the table and swaps
 * branches between two others, so the old generation keeps gaining garbage and changes under the marker. The times
 * are those that the program sees, so they mean the same on any JVM.
 *
 * <p>Arguments: the live size in MB, the seconds to run for, and how many MB of the table the steps touch, by default
 * all. Holding the last fixed tells the cost of a big heap from that of a big working set.
 */
public class Pauses {
    private static final int DEPTH = 5;
    private static final int NODES_PER_TREE = (2 << DEPTH) - 1;
    /** The size of a node with 32-bit references, in burin and in HotSpot. */
    private static final int NODE_BYTES = 32;
    /** How many trees die young for each that enters the table. */
    private static final int GARBAGE_TREES = 7;
    /** A step takes microseconds, so one that takes this long met a collection. */
    private static final long STALL_NANOS = 1_000_000;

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

    private static void step(Node[] table, int touched) {
        for (int i = 0; i < GARBAGE_TREES; i++) {
            latest = new Node(DEPTH);
        }
        table[random(touched)] = new Node(DEPTH);
        Node one = table[random(touched)];
        Node other = table[random(touched)];
        Node branch = one.left;
        one.left = other.right;
        other.right = branch;
    }

    private static int treesIn(String megabytes) {
        return (int) ((Long.parseLong(megabytes) << 20) / (NODES_PER_TREE * NODE_BYTES));
    }

    /** Runs the benchmark, and prints one {@code name=value} a line. */
    public static void main(String[] args) {
        long nanos = (long) ((args.length > 1 ? Double.parseDouble(args[1]) : 20) * 1e9);
        Node[] table = new Node[treesIn(args.length > 0 ? args[0] : "200")];
        int touched = args.length > 2 ? treesIn(args[2]) : table.length;
        for (int i = 0; i < table.length; i++) {
            table[i] = new Node(DEPTH);
        }

        long steps = 0;
        long longest = 0;
        long[] stalls = new long[(int) (nanos / STALL_NANOS) + 1];
        int stallCount = 0;
        long start = System.nanoTime();
        for (long last = start; last - start < nanos; steps++) {
            step(table, touched);
            long now = System.nanoTime();
            longest = Math.max(longest, now - last);
            if (now - last >= STALL_NANOS) {
                stalls[stallCount++] = now - last;
            }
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
        java.util.Arrays.sort(stalls, 0, stallCount);
        System.out.println("median_stall_us=" + stalls[stallCount / 2] / 1000);
        System.out.println("longest_stall_us=" + longest / 1000);
        System.out.println("full_collection_us=" + full / 1000);
        System.out.println("allocated_mb=" + (steps * (GARBAGE_TREES + 1) * NODES_PER_TREE * NODE_BYTES >> 20));
    }
}
