package java.lang.invoke;

import burin.patch.Only;
import burin.patch.Patch;
import burin.patch.Replace;

/** No compiled code assumes a call site's target, so a site has no dependants to list and nothing to clean up. */
@Only(17)
@Patch("java.lang.invoke.MethodHandleNatives$CallSiteContext")
final class CallSiteContextPatch {
    @Replace
    static CallSiteContextPatch make(CallSite site) {
        return null;
    }
}
