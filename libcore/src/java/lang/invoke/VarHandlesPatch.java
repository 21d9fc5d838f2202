package java.lang.invoke;

import burin.patch.Patch;
import burin.patch.Replace;
import burin.patch.Shadow;

/** Describes each handle that the JDK makes: see {@link VarHandlePatch}. */
@Patch("java.lang.invoke.VarHandles")
final class VarHandlesPatch {
    @Shadow
    private static native VarHandle fieldHandle(MemberName field, Class<?> receiver, Class<?> type, boolean isTrusted);

    @Shadow
    private static native VarHandle elementHandle(Class<?> array);

    @Shadow
    private static native VarHandle bytesHandle(Class<?> view, boolean isBigEndian);

    @Replace(keepAs = "fieldHandle")
    static VarHandle makeFieldHandle(MemberName field, Class<?> receiver, Class<?> type, boolean isTrusted) {
        return VarHandlePatch.describe(fieldHandle(field, receiver, type, isTrusted),
                field.isStatic() ? VarHandlePatch.STATIC_FIELD : VarHandlePatch.FIELD,
                field.isStatic() ? field.getDeclaringClass() : receiver,
                type, MemberNamePatch.of(field).fieldOffset(), isTrusted || !field.isFinal());
    }

    @Replace(keepAs = "elementHandle")
    static VarHandle makeArrayElementHandle(Class<?> array) {
        VarHandle handle = elementHandle(array);
        return VarHandlePatch.describe(handle, VarHandlePatch.ELEMENT, array, array.getComponentType(), 0, true);
    }

    @Replace(keepAs = "bytesHandle")
    static VarHandle byteArrayViewHandle(Class<?> view, boolean isBigEndian) {
        VarHandle handle = bytesHandle(view, isBigEndian);
        int place = isBigEndian ? VarHandlePatch.BIG_ENDIAN_BYTES : VarHandlePatch.LITTLE_ENDIAN_BYTES;
        return VarHandlePatch.describe(handle, place, byte[].class, view.getComponentType(), 0, true);
    }
}
