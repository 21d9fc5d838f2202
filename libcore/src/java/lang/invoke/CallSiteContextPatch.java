package java.lang.invoke;

import burin.patch.Patch;
import burin.patch.Replace;

/** No compiled code assumes a call site's target, so a site has no dependants to list and nothing to clean up. */
@Patch("java.lang.invoke.MethodHandleNatives$CallSiteContext")
final class CallSiteContextPatch {
    @Replace
    static MethodHandleNatives.CallSiteContext make(CallSite site) {
        return null;
    }
}
