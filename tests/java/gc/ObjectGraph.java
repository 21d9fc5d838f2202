// heap: 16m
/** Live data stays intact, from every kind of root, while several heaps' worth of garbage passes through. */
public class ObjectGraph {
    static class Node {
        byte tag; Node left; long value; Node right;

        Node(int depth, long value) {
            this.value = value;
            tag = (byte) depth;
            left = depth == 0 ? null : new Node(depth - 1, value * 2);
            right = depth == 0 ? null : new Node(depth - 1, value * 2 + 1);
        }

        long hash() {
            return left == null ? value : left.hash() * 31 + right.hash() + tag;
        }
    }

    static Node root;

    public static void main(String[] args) {
        root = new Node(6, 1);
        Node ring = new Node(0, 0);
        ring.right = ring;
        Object[] table = new Object[5000];
        // This object is in the boot image, and now points into the heap.
        System.getProperties().put("kept", new Node(2, 9));
        long dirt = 0;
        for (int round = 0; round < 100; round++) {
            long[] garbage = new long[60_000];
            dirt += garbage[round] + garbage[59_999];
            garbage[round + 1] = garbage[59_999] = -1;
            Node link = new Node(0, round);
            link.right = ring.right;
            ring.right = link;
            table[round * 50] = link;
            root.left.right.left = new Node(0, root.hash());
        }
        System.gc();
        int shared = 0;
        for (Node link = ring.right; link != ring; link = link.right) {
            shared += table[(int) link.value * 50] == link ? 1 : 0;
        }
        System.out.println(root.hash() + " " + shared + " " + dirt);
        System.out.println(((Node) System.getProperties().get("kept")).hash());
    }
}
