import java.lang.ref.WeakReference;

/** An object is reachable until it is stored in a static field, even if the next statement clears that field. */
public class KeptByStatic {
    static Object sink;
    static WeakReference<Object> weak;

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

    public static void main(String[] args) {
        System.out.println("cleared: " + probe(args.length + 20));
    }
}
