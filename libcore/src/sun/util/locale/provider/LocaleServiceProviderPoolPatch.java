package sun.util.locale.provider;

import burin.patch.Patch;
import burin.patch.Shadow;
import java.util.concurrent.ConcurrentMap;

/** See {@link LocaleProviderAdapterPatch}. */
@Patch("sun.util.locale.provider.LocaleServiceProviderPool")
final class LocaleServiceProviderPoolPatch {
    @Shadow static ConcurrentMap<?, ?> poolOfPools;
}
