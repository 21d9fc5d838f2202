package java.lang;

import burin.patch.Only;
import burin.patch.Patch;
import burin.patch.Replace;
import burin.patch.Shadow;
import burin.vm.Modules;
import java.lang.ref.Reference;
import jdk.internal.loader.ClassLoaders;

/** Makes stack trace elements from the runtime's pairs of an {@code ArtMethod} and a DEX pc. */
@Patch("java.lang.StackTraceElement")
public final class StackTraceElementPatch {
    /** The bits of {@code format} that leave the loader's name and the module's version out of a trace. */
    private static final int HIDE_LOADER = 1;
    private static final int HIDE_VERSION = 2;

    @Shadow private byte format;

    private static native Class<?> classOf(int method);

    private static native String nameOf(int method);

    private static native String fileOf(int method, int dexPc);

    private static native int lineOf(int method, int dexPc);

    /** The element for one pair. The caller keeps the method's class loaded. */
    public static StackTraceElement at(int method, int dexPc) {
        Class<?> type = classOf(method);
        ClassLoader loader = type.getClassLoader();
        Module module = type.getModule();
        String version = ModulePatch.versionOf(module);
        StackTraceElement element = new StackTraceElement(loader == null ? null : loader.getName(), module.getName(),
                version, type.getName(), nameOf(method), fileOf(method, dexPc), lineOf(method, dexPc));
        boolean isBuiltIn = loader == ClassLoaders.appClassLoader() || loader == ClassLoaders.platformClassLoader();
        boolean isOfJdk = loader == null && Modules.isInBootLayer(module);
        ((StackTraceElementPatch) (Object) element).format =
                (byte) ((isBuiltIn ? HIDE_LOADER : 0) | (isOfJdk ? HIDE_VERSION : 0));
        return element;
    }

    /**
     * The elements for a backtrace. That is null, an {@code int[]} of pairs, or an {@code Object[]} of such an array
     * and the classes that keep its methods from being unloaded.
     */
    public static StackTraceElement[] allIn(Object backtrace) {
        int[] pairs = (int[]) (backtrace instanceof Object[] holder ? holder[0] : backtrace);
        StackTraceElement[] elements = new StackTraceElement[pairs == null ? 0 : pairs.length / 2];
        for (int i = 0; i < elements.length; i++) {
            elements[i] = at(pairs[2 * i], pairs[2 * i + 1]);
        }
        Reference.reachabilityFence(backtrace);
        return elements;
    }

    @Only(17)
    @Replace
    private static void initStackTraceElements(StackTraceElement[] elements, Throwable thrown) {
        System.arraycopy(allIn(((ThrowablePatch) (Object) thrown).backtrace), 0, elements, 0, elements.length);
    }

    @Only({21, 25})
    @Replace
    private static void initStackTraceElements(StackTraceElement[] elements, Object backtrace, int depth) {
        System.arraycopy(allIn(backtrace), 0, elements, 0, elements.length);
    }

    /** {@link #at} has done it. */
    @Replace
    private void computeFormat() {}
}
