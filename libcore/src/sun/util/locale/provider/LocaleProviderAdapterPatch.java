package sun.util.locale.provider;

import burin.patch.Patch;
import burin.patch.Shadow;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.ConcurrentMap;
import java.util.stream.Stream;
import sun.util.locale.provider.LocaleProviderAdapter.Type;

/** Lets the sources of locale data change after the boot image's formatters have been used. */
@Patch("sun.util.locale.provider.LocaleProviderAdapter")
public final class LocaleProviderAdapterPatch {
    @Shadow(mutable = true) private static List<Type> adapterPreference;
    @Shadow private static volatile Type defaultLocaleProviderAdapter;
    @Shadow private static Map<?, ?> adapterInstances;
    @Shadow private static ConcurrentMap<?, ?> adapterCache;

    /** Drops everything that has listed the available locales. */
    public static void forgetAdapters() {
        adapterInstances.clear();
        adapterCache.clear();
        LocaleServiceProviderPoolPatch.poolOfPools.clear();
    }

    /** Applies a value of {@code java.locale.providers}, such as "COMPAT,SPI". Unknown names are ignored. */
    public static void prefer(String names) {
        List<Type> order = new ArrayList<>();
        for (String name : names.toUpperCase(Locale.ROOT).replace("COMPAT", "JRE").split(",")) {
            Stream.of(Type.values()).filter(type -> type.name().equals(name.trim())).forEach(order::add);
        }
        if (order.isEmpty()) {
            return;
        } else if (!order.contains(Type.CLDR) && !order.contains(Type.JRE)) {
            order.add(Type.FALLBACK);
            defaultLocaleProviderAdapter = Type.FALLBACK;
        }
        adapterPreference = order.stream().distinct().toList();
        forgetAdapters();
    }
}
