import java.util.Arrays;
import java.util.Random;

/** Allocation: trees that die young, a persistent tree whose versions live a while, and arrays that grow by copying. */
public class Allocation {
    record Tree(Tree left, int key, Tree right) {
        static Tree full(int depth) {
            return depth == 0 ? null : new Tree(full(depth - 1), depth, full(depth - 1));
        }

        /** A tree that also holds {@code key}, and shares all but one path with {@code tree}. */
        static Tree with(Tree tree, int key) {
            if (tree == null) {
                return new Tree(null, key, null);
            }
            return key < tree.key
                    ? new Tree(with(tree.left, key), tree.key, tree.right)
                    : new Tree(tree.left, tree.key, with(tree.right, key));
        }

        static long sum(Tree tree) {
            return tree == null ? 0 : sum(tree.left) + tree.key + sum(tree.right);
        }
    }

    static long shortLived() {
        long sum = 0;
        for (int depth = 4; depth <= 16; depth += 4) {
            for (int trees = 1 << (18 - depth); trees > 0; trees--) {
                sum += Tree.sum(Tree.full(depth));
            }
        }
        return sum;
    }

    static long versions(Random random, Tree[] history) {
        Tree tree = null;
        for (int i = 0; i < 20_000; i++) {
            tree = Tree.with(tree, random.nextInt());
            history[i % history.length] = tree;
        }
        return Tree.sum(tree) + Tree.sum(history[0]);
    }

    static long buckets(Random random) {
        int[][] buckets = new int[4000][0];
        for (int i = 0; i < 100_000; i++) {
            int index = random.nextInt(buckets.length);
            int[] grown = Arrays.copyOf(buckets[index], buckets[index].length + 1);
            grown[grown.length - 1] = i;
            buckets[index] = grown;
        }
        return Arrays.deepHashCode(buckets);
    }

    public static void main(String[] args) throws Exception {
        Tree[] history = new Tree[2000];
        Iterations.run(args, () -> {
            Random random = new Random(5);
            return shortLived() + versions(random, history) + buckets(random);
        });
    }
}
