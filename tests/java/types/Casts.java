// burin: --leave-as-dex Dex
import java.io.Serializable;

/** instanceof, casts and Class.isInstance agree, for classes, interfaces and arrays. */
public class Casts {
    interface Marker {}
    interface SubMarker extends Marker {}
    abstract static class Root {}
    static class Middle extends Root implements SubMarker {}
    static final class Leaf extends Middle {}

    static final Class<?>[] TYPES = {Object.class, Root.class, Middle.class, Leaf.class, DexLeaf.class, Marker.class,
        Serializable.class, Cloneable.class, Object[].class, Marker[].class, Root[][].class, int[].class,
        Cloneable[].class};

    static boolean[] test(Object o) {
        return new boolean[] {o instanceof Object, o instanceof Root, o instanceof Middle, o instanceof Leaf,
            o instanceof DexLeaf, o instanceof Marker, o instanceof Serializable, o instanceof Cloneable,
            o instanceof Object[], o instanceof Marker[], o instanceof Root[][], o instanceof int[],
            o instanceof Cloneable[]};
    }

    static boolean cast(int type, Object o) {
        try {
            return o == switch (type) {
                case 0 -> o; case 1 -> (Root) o; case 2 -> (Middle) o; case 3 -> (Leaf) o; case 4 -> (DexLeaf) o;
                case 5 -> (Marker) o; case 6 -> (Serializable) o; case 7 -> (Cloneable) o; case 8 -> (Object[]) o;
                case 9 -> (Marker[]) o; case 10 -> (Root[][]) o; case 11 -> (int[]) o; default -> (Cloneable[]) o;
            };
        } catch (ClassCastException e) {
            return false;
        }
    }

    public static void main(String[] args) {
        for (Object o : new Object[] {null, "text", new Middle(), new Leaf(), new DexLeaf(), new int[0], new float[0],
            new int[0][], new Object[0], new SubMarker[0], new DexLeaf[0], new Leaf[0][]}) {
            StringBuilder row = new StringBuilder();
            boolean[] tested = test(o);
            for (int type = 0; type < TYPES.length; type++) {
                row.append((tested[type] ? 1 : 0) | (cast(type, o) ? 2 : 0) | (TYPES[type].isInstance(o) ? 4 : 0));
            }
            System.out.println(row.append(' ').append(o == null ? null : o.getClass().getName()));
        }
    }
}

class DexLeaf extends Casts.Middle implements Cloneable {}
