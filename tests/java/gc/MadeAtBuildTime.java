// heap: 16m
// burin: --leave-as-dex MadeAtBuildTime$Late
import java.lang.ref.WeakReference;
import java.util.HashMap;
import java.util.Map;

/** What a static initialiser made can die like anything else, although the image builder ran that initialiser. */
public class MadeAtBuildTime {
    static final class Node {
        Node next;
        byte[] load;
    }

    static Map<Integer, byte[]> cache = new HashMap<>();
    static Node head = new Node(), tail = head;
    static Object[] single = new Object[1];
    static Node dropped = new Node(), kept = new Node(), handedOver = new Node(), moved = new Node();
    static final Node CONSTANT = new Node();

    /** It is loaded late, and is then the only way to {@code moved}. */
    static class Late {
        static Node adopted = System.nanoTime() == 0 ? null : moved;
    }

    static WeakReference<Object> fillCache() {
        for (int i = 0; i < 90; i++) {
            cache.put(i, new byte[100_000]);
        }
        return new WeakReference<>(cache.get(0));
    }

    static WeakReference<Object> load(Node node) {
        node.load = new byte[] {7};
        return new WeakReference<>(node.load);
    }

    static WeakReference<Object> loadSingle() {
        single[0] = new Object();
        return new WeakReference<>(single[0]);
    }

    static WeakReference<Object> drop() {
        WeakReference<Object> weak = new WeakReference<>(dropped);
        dropped = null;
        return weak;
    }

    public static void main(String[] args) {
        WeakReference<Object> entry = fillCache(), element = loadSingle(), itself = drop();
        WeakReference<Object> literal = new WeakReference<>("a literal");
        load(kept);
        load(CONSTANT);
        load(handedOver);
        load(Late.adopted);
        Node local = handedOver;
        cache = new HashMap<>();
        single = null;
        handedOver = moved = null;
        System.gc();
        System.out.println("died: " + (entry.get() == null) + " " + (element.get() == null) + " " + (itself.get() == null));
        System.out.println("lived: " + kept.load[0] + CONSTANT.load[0] + local.load[0] + Late.adopted.load[0]);
        System.out.println(literal.get());
        fillCache();
        cache = null;

        // The first node of this queue leads to every later one.
        for (int i = 0; i < 600; i++) {
            tail = tail.next = new Node();
            tail.load = new byte[100_000];
            head = head.next;
        }
        System.out.println("queued " + head.load.length);
    }
}
