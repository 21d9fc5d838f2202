package java.lang;

import burin.patch.Patch;
import burin.patch.Replace;
import burin.patch.Shadow;
import burin.vm.ClassFiles;
import burin.vm.DexImage;
import burin.vm.Loaders;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.security.ProtectionDomain;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import jdk.internal.loader.BuiltinClassLoader;
import jdk.internal.misc.Unsafe;

/** Class loaders define classes from class files or from DEX, and learn from the runtime which packages they have. */
@Patch("java.lang.ClassLoader")
public abstract class ClassLoaderPatch {
    /** Two of the flags that {@code Lookup} passes to {@code defineClass0}. */
    private static final int NESTMATE_CLASS = 1;
    private static final int HIDDEN_CLASS = 2;

    @Shadow private static volatile ClassLoader scl;
    @Shadow private ClassLoader parent;
    @Shadow private ProtectionDomain defaultDomain;
    @Shadow private ConcurrentHashMap<String, NamedPackage> packages;

    /** The address of the runtime's side of this loader, once it has one. */
    private volatile int peer;

    /** If the loader can be unloaded, an object that leads the collector to its classes. Only the runtime uses it. */
    private Object anchor;

    /** The named modules that have been defined to this loader, by their packages. It is null until there is one. */
    private volatile Map<String, Module> modules;

    static ClassLoaderPatch patched(ClassLoader loader) {
        return (ClassLoaderPatch) (Object) loader;
    }

    private ClassLoader self() {
        return (ClassLoader) (Object) this;
    }

    /** Sets what {@code getSystemClassLoader} returns. */
    public static void setSystemClassLoader(ClassLoader loader) {
        scl = loader;
    }

    /** Makes {@code module} that of this loader's classes in these packages. */
    void addModule(Module module, Object[] packageNames) {
        synchronized (packages) {
            Map<String, Module> all = modules == null ? new HashMap<>() : new HashMap<>(modules);
            for (Object name : packageNames) {
                if (all.putIfAbsent((String) name, module) != null) {
                    throw new IllegalStateException("Package " + name + " for module " + module.getName()
                            + " is already in another module, " + all.get(name).getName()
                            + ", defined to the class loader");
                }
            }
            modules = all;
        }
    }

    /** The module of a class of this loader's. */
    public static Module moduleOf(Class<?> type, ClassLoader loader) {
        Map<String, Module> named = patched(loader).modules;
        Module module = named == null ? null : named.get(type.getPackageName());
        return module == null ? loader.getUnnamedModule() : module;
    }

    ProtectionDomain domainOf(Class<?> type) {
        return self() instanceof BuiltinClassLoader builtin ? builtin.domainOf(type) : defaultDomain;
    }

    /** The usual delegation, without HotSpot's performance counters. */
    @Replace
    protected Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
        synchronized (self().getClassLoadingLock(name)) {
            Class<?> found = self().findLoadedClass(name);
            if (found == null) {
                found = inheritedClass(name);
            }
            if (found == null) {
                found = self().findClass(name);
            }
            if (resolve) {
                self().resolveClass(found);
            }
            return found;
        }
    }

    private Class<?> inheritedClass(String name) {
        try {
            return parent == null ? ClassLoader.findBootstrapClassOrNull(name) : parent.loadClass(name, false);
        } catch (ClassNotFoundException absent) {
            return null;
        }
    }

    @Replace
    static Class<?> defineClass1(ClassLoader loader, String name, byte[] bytes, int offset, int length,
            ProtectionDomain domain, String source) {
        if (offset < 0 || length < 0 || length > bytes.length - offset) {
            throw new ArrayIndexOutOfBoundsException();
        }
        return defineFrom(loader, name, ByteBuffer.wrap(bytes, offset, length), domain);
    }

    @Replace
    static Class<?> defineClass2(ClassLoader loader, String name, ByteBuffer bytes, int offset, int length,
            ProtectionDomain domain, String source) {
        return defineFrom(loader, name, bytes.slice(offset, length), domain);
    }

    @Replace
    static Class<?> defineClass0(ClassLoader loader, Class<?> lookup, String name, byte[] bytes, int offset, int length,
            ProtectionDomain domain, boolean initialize, int flags, Object classData) {
        byte[] own = Arrays.copyOfRange(bytes, offset, offset + length);
        Class<?> defined = (flags & HIDDEN_CLASS) == 0 ? ClassFiles.define(loader, name, own)
                : ClassFiles.defineHidden(loader, own, (flags & NESTMATE_CLASS) == 0 ? null : lookup);
        ClassPatch.patched(defined).definedDomain = domain;
        ClassPatch.patched(defined).classData = classData;
        if (initialize) {
            Unsafe.getUnsafe().ensureClassInitialized(defined);
        }
        return defined;
    }

    private static Class<?> defineFrom(ClassLoader loader, String name, ByteBuffer bytes, ProtectionDomain domain) {
        byte[] own = new byte[bytes.remaining()];
        bytes.get(own);
        boolean isDex = own.length >= 3 && own[0] == 'd' && own[1] == 'e' && own[2] == 'x';
        Class<?> defined =
                isDex ? defineFromDex(loader, name, ByteBuffer.wrap(own)) : ClassFiles.define(loader, name, own);
        ClassPatch.patched(defined).definedDomain = domain;
        return defined;
    }

    private static Class<?> defineFromDex(ClassLoader loader, String name, ByteBuffer bytes) {
        DexImage image;
        try {
            image = DexImage.of(bytes);
        } catch (IOException damaged) {
            throw new ClassFormatError(damaged.getMessage());
        }
        if (name == null) {
            String[] names = image.classNames();
            if (names.length != 1) {
                throw new ClassFormatError("the DEX file has " + names.length + " classes, so one must be named");
            }
            name = names[0];
        }
        Class<?> defined = image.define(loader, name);
        if (defined == null) {
            throw new NoClassDefFoundError(name.replace('.', '/') + " (the DEX file has no such class)");
        }
        return defined;
    }

    @Replace
    private static AssertionStatusDirectives retrieveDirectives() {
        AssertionStatusDirectives directives = new AssertionStatusDirectives();
        directives.classes = directives.packages = new String[0];
        directives.classEnabled = directives.packageEnabled = new boolean[0];
        directives.deflt = assertionsEnabled();
        return directives;
    }

    private static native boolean assertionsEnabled();

    @Replace(keepAs = "recordedPackage")
    public final Package getDefinedPackage(String name) {
        recordPackages();
        return recordedPackage(name);
    }

    @Replace(keepAs = "recordedPackages")
    Stream<Package> packages() {
        recordPackages();
        return recordedPackages();
    }

    @Replace(keepAs = "definePlainPackage")
    Package definePackage(String name, Module module) {
        if (self() == ClassLoader.getBuiltinAppClassLoader() && !module.isNamed()
                && !(packages.get(name) instanceof Package)) {
            Package described = JarPackages.describe(name, self());
            if (described != null) {
                packages.merge(name, described, (earlier, later) -> earlier instanceof Package ? earlier : later);
            }
        }
        return definePlainPackage(name, module);
    }

    @Shadow
    private native Package definePlainPackage(String name, Module module);

    @Shadow
    private native Package recordedPackage(String name);

    @Shadow
    private native Stream<Package> recordedPackages();

    /** The runtime defines most classes without telling their loader. */
    private void recordPackages() {
        for (Class<?> member : Loaders.packageMembers(self())) {
            String name = member.getPackageName();
            if (!packages.containsKey(name)) {
                packages.putIfAbsent(name, new NamedPackage(name, member.getModule()));
            }
        }
    }
}
