package jdk.internal.loader;

import burin.vm.Loaders;
import java.io.IOException;
import java.io.InputStream;
import java.net.URL;
import java.util.Arrays;
import java.util.Enumeration;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import jdk.internal.access.SharedSecrets;
import jdk.internal.module.ServicesCatalog;

/** What the rest of the library asks of the boot loader, answered from the image. */
public final class BootLoader {
    private static final Module UNNAMED = SharedSecrets.getJavaLangAccess().defineUnnamedModule(null);
    private static final ConcurrentHashMap<?, ?> VALUES = new ConcurrentHashMap<>();
    private static final NativeLibraries LIBRARIES = NativeLibrariesPatch.newInstance(null);

    private BootLoader() {}

    /** The boot loader's unnamed module. */
    public static Module getUnnamedModule() {
        return UNNAMED;
    }

    /** The services that the library's modules provide. */
    public static ServicesCatalog getServicesCatalog() {
        return ServicesCatalog.getServicesCatalog(ClassLoaders.bootLoader());
    }

    /** Where {@code ClassLoaderValue} keeps the boot loader's values. */
    public static ConcurrentHashMap<?, ?> getClassLoaderValueMap() {
        return VALUES;
    }

    /** The native libraries that the boot loader has loaded. */
    public static NativeLibraries getNativeLibraries() {
        return LIBRARIES;
    }

    /** False: nothing can be appended to the library. */
    public static boolean hasClassPath() {
        return false;
    }

    /** Does nothing, because the library's natives are part of the runtime. */
    public static void loadLibrary(String name) {}

    /** A class of the library, or null. */
    public static Class<?> loadClassOrNull(String name) {
        return SharedSecrets.getJavaLangAccess().findBootstrapClassOrNull(name);
    }

    /** A class of one module of the library, or null. */
    public static Class<?> loadClass(Module module, String name) {
        Class<?> found = loadClassOrNull(name);
        return found == null || found.getModule() != module ? null : found;
    }

    /** A resource of the library, or null. */
    public static URL findResource(String name) {
        return ClassLoaders.bootLoader().findResource(name);
    }

    /** A resource of one module of the library, or null. */
    public static URL findResource(String module, String name) throws IOException {
        return ClassLoaders.bootLoader().findResource(module, name);
    }

    /** Opens a resource of the library, or returns null. */
    public static InputStream findResourceAsStream(String module, String name) throws IOException {
        return ClassLoaders.bootLoader().findResourceAsStream(module, name);
    }

    /** Every resource of the library that has this name. */
    public static Enumeration<URL> findResources(String name) throws IOException {
        return ClassLoaders.bootLoader().findResources(name);
    }

    /** The package of a class of the library. */
    public static Package definePackage(Class<?> type) {
        return SharedSecrets.getJavaLangAccess()
                .definePackage(ClassLoaders.bootLoader(), type.getPackageName(), type.getModule());
    }

    /** A package of the library that has a loaded class, or null. */
    public static Package getDefinedPackage(String name) {
        for (Class<?> member : Loaders.packageMembers(null)) {
            if (member.getPackageName().equals(name)) {
                return definePackage(member);
            }
        }
        return null;
    }

    /** The packages of the library that have a loaded class. */
    public static Stream<Package> packages() {
        return Arrays.stream(Loaders.packageMembers(null)).map(BootLoader::definePackage);
    }
}
