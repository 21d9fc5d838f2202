package java.util;

import burin.patch.Patch;
import burin.patch.Shadow;

/** Lets {@code -Duser.language} and its like undo the choice that was made offline. */
@Patch("java.util.Locale")
public final class LocalePatch {
    @Shadow private static volatile Locale defaultLocale;
    @Shadow private static volatile Locale defaultDisplayLocale;
    @Shadow private static volatile Locale defaultFormatLocale;

    @Shadow
    private static native Locale initDefault();

    /** Derives the default locales from the properties again. */
    public static void refreshDefault() {
        defaultLocale = initDefault();
        defaultDisplayLocale = null;
        defaultFormatLocale = null;
    }
}
