package java.lang.reflect;

import burin.patch.Patch;
import burin.patch.Replace;
import burin.patch.Shadow;

/** Makes an array of two dimensions in Java, where that can be inlined. The native does the others. */
@Patch("java.lang.reflect.Array")
final class ArrayPatch {
    @Shadow
    private static native Object newArray(Class<?> component, int length);

    /** {@code new int[rows][columns]} comes here too. */
    @Replace
    public static Object newInstance(Class<?> element, int... lengths) {
        if (element == null || lengths == null || lengths.length != 2 || lengths[0] <= 0 || lengths[1] < 0) {
            return multiNewArray(element, lengths);
        }
        int columns = lengths[1];
        Object first = newArray(element, columns);
        Object[] rows = (Object[]) newArray(first.getClass(), lengths[0]);
        rows[0] = first;
        for (int row = 1; row < rows.length; row++) {
            rows[row] = newArray(element, columns);
        }
        return rows;
    }

    @Shadow
    private static native Object multiNewArray(Class<?> element, int[] lengths);
}
