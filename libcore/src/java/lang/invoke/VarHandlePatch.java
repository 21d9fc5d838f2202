package java.lang.invoke;

import burin.patch.Patch;

/**
 * Says what a handle's variable is, in terms that the runtime and the compiler can act on with no call to Java. A
 * handle that does not say, and any access that needs a conversion or will throw, runs the JDK's code.
 */
@Patch("java.lang.invoke.VarHandle")
final class VarHandlePatch {
    /** The values of {@link #place}, which the runtime's {@code dynamic::variable} knows too. */
    static final int UNKNOWN = 0, FIELD = 1, STATIC_FIELD = 2, ELEMENT = 3;
    static final int LITTLE_ENDIAN_BYTES = 4, BIG_ENDIAN_BYTES = 5;

    int place;
    /** The class of the first coordinate, or the class that holds a static field. */
    private Class<?> holder;
    Class<?> valueType;
    private int offset;
    private boolean isWritable;

    static VarHandle describe(
            VarHandle handle, int place, Class<?> holder, Class<?> valueType, int offset, boolean isWritable) {
        VarHandlePatch self = (VarHandlePatch) (Object) handle;
        self.place = place;
        self.holder = holder;
        self.valueType = valueType;
        self.offset = offset;
        self.isWritable = isWritable;
        // The fields must be seen by a thread that is handed the handle by a race, as final ones would be.
        VarHandle.storeStoreFence();
        return handle;
    }
}
