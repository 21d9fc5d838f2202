package java.lang;

import burin.patch.Patch;
import burin.patch.Shadow;

/** Says which JDK this is, before there are any properties to ask. */
@Patch("java.lang.VersionProps")
public final class VersionPropsPatch {
    /** The feature release, such as "21". */
    @Shadow public static String VERSION_SPECIFICATION;
}
