package jdk.internal.reflect;

import burin.patch.Only;
import burin.patch.Patch;
import burin.patch.Replace;

/** A program may load libraries and use restricted methods, as under {@code --enable-native-access=ALL-UNNAMED}. */
@Patch("jdk.internal.reflect.Reflection")
final class ReflectionPatch {
    @Only(21)
    @Replace
    public static void ensureNativeAccess(Class<?> caller, Class<?> owner, String method) {}

    @Only(25)
    @Replace
    public static void ensureNativeAccess(Class<?> caller, Class<?> owner, String method, boolean isJni) {}
}
