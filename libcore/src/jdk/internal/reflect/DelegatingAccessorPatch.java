package jdk.internal.reflect;

import burin.patch.Only;
import burin.patch.Patch;
import burin.patch.Shadow;

/** Lets libcore make the accessor that stands in front of a native one. */
@Only(17)
@Patch("jdk.internal.reflect.DelegatingMethodAccessorImpl")
final class DelegatingAccessorPatch {
    @Shadow
    DelegatingAccessorPatch(MethodAccessorImpl delegate) {}
}
