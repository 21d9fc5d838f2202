package jdk.internal.loader;

import burin.vm.Loaders;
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
import java.util.List;

/** A loader whose classes and resources are in the image. The runtime finds its classes, parent first. */
public class BuiltinClassLoader extends SecureClassLoader {
    static {
        registerAsParallelCapable();
    }

    private ProtectionDomain domain;

    BuiltinClassLoader(String name, BuiltinClassLoader parent) {
        super(name, parent);
    }

    /** The domain of its classes. They come from no file, so their location is the root of the file system. */
    public final synchronized ProtectionDomain domain() {
        if (domain == null) {
            try {
                CodeSource source = new CodeSource(new URL("file", "", "/"), (Certificate[]) null);
                domain = new ProtectionDomain(source, new Permissions(), this, null);
            } catch (MalformedURLException impossible) {
                throw new InternalError(impossible);
            }
        }
        return domain;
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

    private List<URL> ownResources(String name) {
        if (this == ClassLoaders.platformClassLoader()) {
            return List.of();
        }
        return this == ClassLoaders.bootLoader() ? Resources.inLibrary(name) : Resources.onClassPath(name);
    }

    @Override
    public URL findResource(String name) {
        List<URL> all = ownResources(name);
        return all.isEmpty() ? null : all.get(0);
    }

    @Override
    public URL findResource(String module, String name) {
        return module == null ? findResource(name) : Resources.inModule(module, name);
    }

    @Override
    public Enumeration<URL> findResources(String name) {
        return Collections.enumeration(ownResources(name));
    }

    /** Opens a resource of a module, or returns null. */
    public InputStream findResourceAsStream(String module, String name) throws IOException {
        URL url = findResource(module, name);
        return url == null ? null : url.openStream();
    }
}
