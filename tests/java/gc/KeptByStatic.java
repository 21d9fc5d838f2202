import java.lang.ref.WeakReference;

/** An object is reachable until it is stored in a field, even if the next statement clears that field. */
public class KeptByStatic {
    static Object sink;
    static WeakReference<Object> weak;
    Object own;

    /** Being recursive, it is not inlined whole. */
    static boolean isClearedByCollection(int depth) {
        if (depth > 0) {
            return isClearedByCollection(depth - 1);
        }
        System.gc();
        return weak.get() == null;
    }

    static boolean probe(int depth) {
        Object object = new int[depth];
        weak = new WeakReference<>(object);
        boolean cleared = isClearedByCollection(depth);
        sink = object;
        sink = null;
        return cleared;
    }

    boolean probeOwn(int depth) {
        Object object = new int[depth];
        weak = new WeakReference<>(object);
        boolean cleared = isClearedByCollection(depth);
        own = object;
        own = null;
        return cleared;
    }

    public static void main(String[] args) {
        System.out.println("cleared: " + probe(args.length + 20));
        KeptByStatic holder = new KeptByStatic();
        sink = holder;
        System.out.println("cleared: " + holder.probeOwn(args.length + 20));
    }
}
