package java.security;

import burin.patch.Only;
import burin.patch.Patch;
import burin.patch.Replace;
import burin.patch.Shadow;

/**
 * With no security manager, a context still carries the subject of {@code Subject.doAs}. HotSpot finds it by walking
 * the stack. Here each thread remembers the context that it was last given.
 */
@Only({17, 21})
@Patch("java.security.AccessController")
@SuppressWarnings("removal")
final class AccessControllerPatch21 {
    /** Gives the thread another context, and returns the one that it had. */
    private static AccessControlContext exchange(AccessControlContext context) {
        AccessControlContext outer = ThreadContextPatch.withContext().privilegedContext;
        ThreadContextPatch.withContext().privilegedContext = context;
        return outer;
    }

    @Replace
    static <T> T executePrivileged(PrivilegedAction<T> action, AccessControlContext context, Class<?> caller) {
        if (context == null) {
            return action.run();
        }
        AccessControlContext outer = exchange(context);
        try {
            return action.run();
        } finally {
            exchange(outer);
        }
    }

    @Replace
    static <T> T executePrivileged(PrivilegedExceptionAction<T> action, AccessControlContext context, Class<?> caller)
            throws Exception {
        if (context == null) {
            return action.run();
        }
        AccessControlContext outer = exchange(context);
        try {
            return action.run();
        } finally {
            exchange(outer);
        }
    }

    /** Only a combiner makes one context differ from another, since no permission is ever checked. */
    @Replace(keepAs = "emptyContext")
    public static AccessControlContext getContext() {
        ThreadContextPatch caller = ThreadContextPatch.withContext();
        AccessControlContext context = caller == null ? null
                : caller.privilegedContext != null ? caller.privilegedContext : caller.inheritedAccessControlContext;
        return context != null && context.getDomainCombiner() != null ? context : emptyContext();
    }

    @Shadow
    private static native AccessControlContext emptyContext();
}
