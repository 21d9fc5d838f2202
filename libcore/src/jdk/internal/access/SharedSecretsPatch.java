package jdk.internal.access;

import burin.patch.Patch;
import burin.patch.Replace;
import jdk.internal.misc.Unsafe;

/** Initialises a secret's owner directly. The JDK goes through method handles, which need the library running. */
@Patch(value = "jdk.internal.access.SharedSecrets", initializer = Patch.Initializer.REPLACE)
final class SharedSecretsPatch {
    @Replace
    private static void ensureClassInitialized(Class<?> owner) {
        Unsafe.getUnsafe().ensureClassInitialized(owner);
    }
}
