package java.lang.invoke;

import burin.patch.Only;
import burin.patch.Patch;
import burin.patch.Replace;
import burin.vm.Unsupported;
import jdk.internal.misc.Unsafe;

/** What the JDK asks of HotSpot about members and call sites. */
@Patch("java.lang.invoke.MethodHandleNatives")
final class MethodHandleNativesPatch {
    @Replace
    static void init(MemberName name, Object reflected) {
        MemberNamePatch.of(name).resolve(reflected);
    }

    @Replace
    static MemberName resolve(MemberName name, Class<?> caller, int lookupModes, boolean mayFail) {
        LinkageError error = MemberNamePatch.of(name).resolveFor(caller);
        if (error != null && !mayFail) {
            throw error;
        }
        return error == null ? name : null;
    }

    @Replace
    static long objectFieldOffset(MemberName field) {
        return MemberNamePatch.of(field).fieldOffset();
    }

    @Replace
    static long staticFieldOffset(MemberName field) {
        return MemberNamePatch.of(field).fieldOffset();
    }

    @Replace
    static Object staticFieldBase(MemberName field) {
        return field.getDeclaringClass();
    }

    @Replace
    static void setCallSiteTargetNormal(CallSite site, MethodHandle target) {
        setCallSiteTargetVolatile(site, target);
    }

    @Replace
    static void setCallSiteTargetVolatile(CallSite site, MethodHandle target) {
        Unsafe.getUnsafe().putReferenceVolatile(site, Linker.CALL_SITE_TARGET, target);
    }

    @Replace
    private static void registerNatives() {}

    // Only HotSpot's own linkage and the JDK's assertions reach the rest.

    @Replace
    static void expand(MemberName name) {
        throw Unsupported.feature("HotSpot's member names");
    }

    @Only(17)
    @Replace
    static int getMembers(
            Class<?> holder, String name, String type, int flags, Class<?> caller, int skip, MemberName[] found) {
        throw Unsupported.feature("HotSpot's member names");
    }

    @Replace
    static Object getMemberVMInfo(MemberName name) {
        throw Unsupported.feature("HotSpot's member names");
    }

    @Replace
    private static int getNamedCon(int index, Object[] name) {
        throw Unsupported.feature("HotSpot's member names");
    }

    @Replace
    static void copyOutBootstrapArguments(Class<?> caller, int[] indices, int start, int end, Object[] into, int at,
            boolean resolve, Object fallback) {
        throw Unsupported.feature("HotSpot's constant pools");
    }

    @Only(17)
    @Replace
    private static void clearCallSiteContext(CallSiteContextPatch context) {}
}
