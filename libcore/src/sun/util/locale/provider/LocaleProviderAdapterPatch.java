package sun.util.locale.provider;

import burin.patch.Patch;
import burin.patch.Shadow;
import java.util.Map;
import java.util.concurrent.ConcurrentMap;

/** Lets an app image add locale data to a boot image whose formatters have already been used. */
@Patch("sun.util.locale.provider.LocaleProviderAdapter")
public final class LocaleProviderAdapterPatch {
    @Shadow private static Map<?, ?> adapterInstances;
    @Shadow private static ConcurrentMap<?, ?> adapterCache;

    /** Drops everything that has listed the available locales. */
    public static void forgetAdapters() {
        adapterInstances.clear();
        adapterCache.clear();
        LocaleServiceProviderPoolPatch.poolOfPools.clear();
    }
}
