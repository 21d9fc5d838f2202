package java.util;

import burin.patch.Only;
import burin.patch.Patch;
import burin.patch.Replace;
import burin.patch.Shadow;
import sun.util.locale.LocaleExtensions;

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

/** These JDKs go by copies of the properties that they took at start-up, which is offline. */
@Only({21, 25})
@Patch("java.util.Locale")
final class LocalePatch21 {
    @Shadow
    static native Locale getInstance(
            String language, String script, String country, String variant, LocaleExtensions extensions);

    @Shadow
    private static native Optional<LocaleExtensions> getDefaultExtensions(String text);

    @Replace
    private static Locale initDefault() {
        return fromProperties("");
    }

    @Replace
    private static Locale initDefault(Locale.Category category) {
        return fromProperties(category == Locale.Category.DISPLAY ? ".display" : ".format");
    }

    private static Locale fromProperties(String suffix) {
        // The old way to name a country, which may have a variant after it.
        String region = System.getProperty("user.region", "");
        int split = region.indexOf('_');
        String country = part("country", suffix, region.isEmpty(), split < 0 ? region : region.substring(0, split));
        String variant = part("variant", suffix, region.isEmpty(), split < 0 ? "" : region.substring(split + 1));
        return getInstance(part("language", suffix, true, "en"), part("script", suffix, region.isEmpty(), ""), country,
                variant, getDefaultExtensions(part("extensions", suffix, true, "")).orElse(null));
    }

    /** The category's own property, or else the general one if that counts, or else {@code fallback}. */
    private static String part(String name, String suffix, boolean generalCounts, String fallback) {
        String general = generalCounts ? System.getProperty("user." + name, fallback) : fallback;
        return suffix.isEmpty() ? general : System.getProperty("user." + name + suffix, general);
    }
}
