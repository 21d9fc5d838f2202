package java.lang.invoke;

import burin.patch.Only;
import burin.patch.Patch;
import burin.patch.Replace;
import burin.patch.Shadow;

/** Describes each handle that the JDK makes: see {@link VarHandlePatch}. */
@Patch("java.lang.invoke.VarHandles")
final class VarHandlesPatch {
    @Only({17, 21})
    @Shadow
    private static native VarHandle fieldHandle(MemberName field, Class<?> receiver, Class<?> type, boolean isTrusted);

    @Only(25)
    @Shadow
    private static native VarHandle fieldHandle(MemberName field, Class<?> receiver, boolean isTrusted);

    @Shadow
    private static native VarHandle elementHandle(Class<?> array);

    @Shadow
    private static native VarHandle bytesHandle(Class<?> view, boolean isBigEndian);

    @Only({17, 21})
    @Replace(keepAs = "fieldHandle")
    static VarHandle makeFieldHandle(MemberName field, Class<?> receiver, Class<?> type, boolean isTrusted) {
        return describeField(fieldHandle(field, receiver, type, isTrusted), field, receiver, isTrusted, false);
    }

    @Only(25)
    @Replace(keepAs = "fieldHandle")
    static VarHandle makeFieldHandle(MemberName field, Class<?> receiver, boolean isTrusted) {
        VarHandle handle = fieldHandle(field, receiver, isTrusted);
        return describeField(handle, field, receiver, isTrusted, (Object) handle instanceof LazyVarHandlePatch);
    }

    private static VarHandle describeField(
            VarHandle handle, MemberName field, Class<?> receiver, boolean isTrusted, boolean isLazy) {
        int usual = field.isStatic() ? VarHandlePatch.STATIC_FIELD : VarHandlePatch.FIELD;
        int place = isLazy ? VarHandlePatch.UNKNOWN : usual;
        return VarHandlePatch.describe(handle, place, field.isStatic() ? field.getDeclaringClass() : receiver,
                field.getFieldType(), MemberNamePatch.of(field).fieldOffset(), isTrusted || !field.isFinal());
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
