package jdk.internal.misc;

import burin.patch.Patch;
import burin.patch.Replace;
import burin.patch.Shadow;
import burin.vm.Leaves;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.security.ProtectionDomain;
import java.util.Arrays;
import jdk.internal.access.SharedSecrets;

/** The natives of {@code Unsafe} that are simpler in Java. A static field's base is its {@code Class}. */
@Patch("jdk.internal.misc.Unsafe")
public final class UnsafePatch {
    @Shadow
    private native long reallocateMemory0(long address, long bytes);

    @Shadow
    private native long objectFieldOffset1(Class<?> type, String name);

    @Shadow
    private native int arrayBaseOffset0(Class<?> array);

    /** Where an array's elements start. The JDK's constants for that differ in type between releases. */
    public static int baseOf(Class<?> array) {
        return ((UnsafePatch) (Object) Unsafe.getUnsafe()).arrayBaseOffset0(array);
    }

    @Replace
    public void copyMemory(Object source, long from, Object target, long to, long count) {
        copyMemoryChecks(source, from, target, to, count);
        if (count != 0 && !Leaves.copied(source, from, target, to, count)) {
            copyMemory0(source, from, target, to, count);
        }
    }

    @Shadow
    private native void copyMemoryChecks(Object source, long from, Object target, long to, long count);

    @Shadow
    private native void copyMemory0(Object source, long from, Object target, long to, long count);

    private static Field checked(Field field, boolean isStatic) {
        if (Modifier.isStatic(field.getModifiers()) != isStatic) {
            throw new IllegalArgumentException();
        }
        return field;
    }

    @Replace
    private long allocateMemory0(long bytes) {
        return reallocateMemory0(0, bytes);
    }

    @Replace
    private long objectFieldOffset0(Field field) {
        return objectFieldOffset1(checked(field, false).getDeclaringClass(), field.getName());
    }

    @Replace
    private long staticFieldOffset0(Field field) {
        return objectFieldOffset1(checked(field, true).getDeclaringClass(), field.getName());
    }

    @Replace
    private Object staticFieldBase0(Field field) {
        return checked(field, true).getDeclaringClass();
    }

    @Replace
    public Class<?> defineClass0(
            String name, byte[] bytes, int offset, int length, ClassLoader loader, ProtectionDomain domain) {
        byte[] file = Arrays.copyOfRange(bytes, offset, offset + length);
        return SharedSecrets.getJavaLangAccess().defineClass(loader, name, file, domain, null);
    }
}
