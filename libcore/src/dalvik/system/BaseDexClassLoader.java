package dalvik.system;

import burin.vm.DexImage;
import java.io.File;
import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Enumeration;
import java.util.List;

/**
 * A loader of classes from DEX files, as on Android. An element that cannot be read is skipped, and its error is
 * attached, as a suppressed exception, to every {@code ClassNotFoundException} that the loader throws.
 */
public class BaseDexClassLoader extends ClassLoader {
    private final List<DexImage> images = new ArrayList<>();
    private final List<File> files = new ArrayList<>();
    private final List<IOException> problems = new ArrayList<>();
    private final String description;
    private URLClassLoader resources;

    /**
     * A loader over files.
     *
     * @param dexPath DEX files, jars and APKs with {@code classes.dex}, and folders of resources, separated by colons
     * @param optimizedDirectory ignored, as on Android
     * @param librarySearchPath ignored, since native libraries cannot be loaded
     */
    public BaseDexClassLoader(String dexPath, File optimizedDirectory, String librarySearchPath, ClassLoader parent) {
        super(parent);
        description = dexPath;
        for (String name : dexPath.split(File.pathSeparator)) {
            File file = new File(name);
            try {
                if (file.isDirectory()) {
                    files.add(file);
                } else if (!name.isEmpty()) {
                    if (DexPath.isArchive(file)) {
                        files.add(file);
                    }
                    images.addAll(DexPath.read(file));
                }
            } catch (IOException problem) {
                problems.add(problem);
            }
        }
    }

    BaseDexClassLoader(ByteBuffer[] buffers, ClassLoader parent) {
        super(parent);
        description = "DEX in memory";
        for (ByteBuffer buffer : buffers) {
            try {
                images.add(DexImage.of(buffer));
            } catch (IOException problem) {
                problems.add(problem);
            }
        }
    }

    @Override
    protected Class<?> findClass(String name) throws ClassNotFoundException {
        synchronized (getClassLoadingLock(name)) {
            Class<?> found = findLoadedClass(name);
            for (int i = 0; found == null && i < images.size(); i++) {
                found = images.get(i).define(this, name);
            }
            if (found != null) {
                return found;
            }
        }
        ClassNotFoundException absent = new ClassNotFoundException(name);
        problems.forEach(absent::addSuppressed);
        throw absent;
    }

    @Override
    protected URL findResource(String name) {
        return resources().findResource(name);
    }

    @Override
    protected Enumeration<URL> findResources(String name) throws IOException {
        return resources().findResources(name);
    }

    private synchronized URLClassLoader resources() {
        if (resources == null) {
            URL[] urls = new URL[files.size()];
            for (int i = 0; i < urls.length; i++) {
                try {
                    urls[i] = files.get(i).toURI().toURL();
                } catch (IOException impossible) {
                    throw new InternalError(impossible);
                }
            }
            resources = new URLClassLoader(urls, null);
        }
        return resources;
    }

    @Override
    public String toString() {
        return getClass().getName() + "[" + description + "]";
    }
}
