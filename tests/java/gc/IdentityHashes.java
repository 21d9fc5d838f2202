import java.util.HashSet;
import java.util.Set;

/** An identity hash stays the same while its object moves or is locked, and a clone gets its own. */
public class IdentityHashes {
    public static void main(String[] args) {
        Object[] objects = new Object[60];
        int[] hashes = new int[objects.length];
        Set<Integer> distinct = new HashSet<>();
        int[] original = {1};
        for (int i = 0; i < objects.length; i++) {
            objects[i] = i == 0 ? String.class : i == 1 ? "literal" : i == 2 ? original
                    : i % 2 == 0 ? new Object() : original.clone();
            if (i % 3 == 0) {
                synchronized (objects[i]) {
                    hashes[i] = System.identityHashCode(objects[i]);
                }
            } else {
                hashes[i] = System.identityHashCode(objects[i]);
            }
            distinct.add(hashes[i]);
        }
        int stable = 0;
        for (int round = 0; round < 3; round++) {
            System.gc();
            for (int i = 0; i < objects.length; i++) {
                stable += hashes[i] == System.identityHashCode(objects[i]) ? 1 : 0;
                synchronized (objects[i]) {
                    stable += hashes[i] == System.identityHashCode(objects[i]) ? 1 : 0;
                }
            }
        }
        System.out.println(stable + " " + (distinct.size() > 55) + " " + System.identityHashCode(null));
        System.out.println(objects[4].toString().equals("java.lang.Object@" + Integer.toHexString(hashes[4])));
    }
}
