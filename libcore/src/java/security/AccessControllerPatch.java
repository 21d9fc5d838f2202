package java.security;

import burin.patch.Patch;
import burin.patch.Replace;

/** With no security manager, a privileged action is just a call. */
@Patch("java.security.AccessController")
final class AccessControllerPatch {
    @Replace
    public static <T> T doPrivileged(PrivilegedAction<T> action) {
        return action.run();
    }
}
