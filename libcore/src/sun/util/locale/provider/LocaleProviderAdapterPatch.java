package sun.util.locale.provider;

import burin.patch.Only;
import burin.patch.Patch;
import burin.patch.Shadow;
import burin.vm.Boot;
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
        for (String name : names.toUpperCase(Locale.ROOT).split(",")) {
            String wanted = Boot.release < 25 ? name.trim().replace("COMPAT", "JRE") : name.trim();
            Stream.of(Type.values()).filter(type -> type.name().equals(wanted)).forEach(order::add);
        }
        if (order.isEmpty()) {
            return;
        }
        addFallback(order);
        adapterPreference = order.stream().distinct().toList();
        forgetAdapters();
    }

    @Shadow
    private static native void addFallback(List<Type> order);
}

@Only({17, 21})
@Patch("sun.util.locale.provider.LocaleProviderAdapter")
final class LocaleProviderAdapterPatch17 {
    @Shadow private static volatile Type defaultLocaleProviderAdapter;

    private static void addFallback(List<Type> order) {
        if (!order.contains(Type.CLDR) && !order.contains(Type.JRE)) {
            order.add(Type.FALLBACK);
            defaultLocaleProviderAdapter = Type.FALLBACK;
        }
    }
}

@Only(25)
@Patch("sun.util.locale.provider.LocaleProviderAdapter")
final class LocaleProviderAdapterPatch25 {
    private static void addFallback(List<Type> order) {
        order.add(Type.FALLBACK);
    }
}
