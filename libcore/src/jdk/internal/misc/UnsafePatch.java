package jdk.internal.misc;

import burin.patch.Patch;
import burin.patch.Replace;
import burin.patch.Shadow;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.security.ProtectionDomain;
import java.util.Arrays;
import jdk.internal.access.SharedSecrets;

/** The natives of {@code Unsafe} that are simpler in Java. A static field's base is its {@code Class}. */
@Patch("jdk.internal.misc.Unsafe")
public final class UnsafePatch {
    /**
     * The longest single sleep, in milliseconds, while a cleaner's thread frees what a collection has found. The sleeps
     * start at 1 ms and double, so they add up to at most 127 ms.
     */
    private static final int LONGEST_SLEEP = 64;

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

    private static Field checked(Field field, boolean isStatic) {
        if (Modifier.isStatic(field.getModifiers()) != isStatic) {
            throw new IllegalArgumentException();
        }
        return field;
    }

    /**
     * The heap and direct buffers share the machine's RAM, so that can run out before the limit at which the JDK
     * collects for the sake of dead buffers.
     */
    @Replace
    private long allocateMemory0(long bytes) {
        long address = reallocateMemory0(0, bytes);
        if (address != 0) {
            return address;
        }
        System.gc();
        boolean wasInterrupted = false;
        for (int wait = 1; (address = reallocateMemory0(0, bytes)) == 0 && wait <= LONGEST_SLEEP; wait *= 2) {
            try {
                Thread.sleep(wait);
            } catch (InterruptedException e) {
                wasInterrupted = true;
            }
        }
        if (wasInterrupted) {
            Thread.currentThread().interrupt();
        }
        return address;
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
