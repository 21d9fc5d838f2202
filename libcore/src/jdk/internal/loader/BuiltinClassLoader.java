package jdk.internal.loader;

import burin.vm.ClassPath;
import burin.vm.Loaders;
import burin.vm.ModulePath;
import burin.vm.Resources;
import java.io.IOException;
import java.io.InputStream;
import java.net.MalformedURLException;
import java.net.URL;
import java.security.CodeSource;
import java.security.Permissions;
import java.security.ProtectionDomain;
import java.security.SecureClassLoader;
import java.security.cert.Certificate;
import java.util.Collections;
import java.util.Enumeration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;

/** A loader whose classes and resources are in the image. The runtime finds its classes, parent first. */
public class BuiltinClassLoader extends SecureClassLoader {
    static {
        registerAsParallelCapable();
    }

    /** A domain for each element of the class path. That of null is for the classes that came from no file. */
    private final Map<ClassPath.Element, ProtectionDomain> domains = new HashMap<>();

    BuiltinClassLoader(String name, BuiltinClassLoader parent) {
        super(name, parent);
    }

    /** The domain of one of its classes. If that came from no file, its location is the root of the file system. */
    public final ProtectionDomain domainOf(Class<?> type) {
        ClassPath.Element element = ClassPath.exists() ? ClassPath.sourceOf(type) : null;
        synchronized (domains) {
            if (!domains.containsKey(element)) {
                try {
                    URL location = element == null ? new URL("file", "", "/") : element.location;
                    CodeSource source = new CodeSource(location, (Certificate[]) null);
                    domains.put(element, new ProtectionDomain(source, new Permissions(), this, null));
                } catch (MalformedURLException impossible) {
                    throw new InternalError(impossible);
                }
            }
            return domains.get(element);
        }
    }

    @Override
    protected Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
        return findClass(name);
    }

    @Override
    protected Class<?> findClass(String name) throws ClassNotFoundException {
        ClassLoader searched = this == ClassLoaders.bootLoader() ? null : this;
        Class<?> found = name.startsWith("[") ? null : Loaders.find(searched, name);
        if (found == null) {
            throw new ClassNotFoundException(name);
        }
        return found;
    }

    @Override
    protected Class<?> findClass(String module, String name) {
        Class<?> found = Loaders.find(this == ClassLoaders.bootLoader() ? null : this, name);
        return found != null && Objects.equals(found.getModule().getName(), module) ? found : null;
    }

    private List<URL> ownResources(String name, int limit) {
        if (this == ClassLoaders.platformClassLoader()) {
            return List.of();
        }
        return this == ClassLoaders.bootLoader() ? Resources.inLibrary(name) : Resources.onClassPath(name, limit);
    }

    @Override
    public URL findResource(String name) {
        List<URL> all = ownResources(name, 1);
        return all.isEmpty() ? null : all.get(0);
    }

    @Override
    public URL findResource(String module, String name) throws IOException {
        if (module != null && ModulePath.exists() && this == ClassLoaders.appClassLoader()) {
            return ModulePath.find(module, name);
        }
        return module == null ? findResource(name) : Resources.inModule(module, name);
    }

    @Override
    public Enumeration<URL> findResources(String name) {
        return Collections.enumeration(ownResources(name, Integer.MAX_VALUE));
    }

    /** Opens a resource of a module, or returns null. */
    public InputStream findResourceAsStream(String module, String name) throws IOException {
        URL url = findResource(module, name);
        return url == null ? null : url.openStream();
    }
}
