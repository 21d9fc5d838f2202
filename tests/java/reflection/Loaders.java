// options: -ea
import java.util.*;

/** The built-in loaders, and a program's own that delegates to them. */
public class Loaders {
    static class Watcher extends ClassLoader {
        Watcher(ClassLoader parent) {
            super("watcher", parent);
        }

        @Override
        protected Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
            System.out.println("asked for " + name);
            return name.equals("Alias") ? String.class : super.loadClass(name, resolve);
        }

        Class<?> known(String name) {
            return findLoadedClass(name);
        }

        Class<?> define(String name, byte[] bytes) {
            return defineClass(name, bytes, 0, bytes.length);
        }
    }

    static class Lazy {
        static {
            System.out.println("initialised");
        }
    }

    public static void main(String[] args) throws Exception {
        ClassLoader app = Loaders.class.getClassLoader();
        System.out.println(Arrays.asList(app.getName(), app.getClass(), app.getParent().getName(),
                app.getParent().getParent(), app == ClassLoader.getSystemClassLoader(), String[].class.getClassLoader(),
                app == Loaders[].class.getClassLoader(), app == Thread.currentThread().getContextClassLoader()));
        System.out.println(Arrays.asList(String.class.getPackage(), String.class.getModule(), int[].class.getModule(),
                app.getDefinedPackage("") == Loaders.class.getPackage(), app.getDefinedPackage("java.lang"),
                Loaders.class.getModule() == app.getUnnamedModule(), String.class.getProtectionDomain().getCodeSource(),
                Loaders.class.getProtectionDomain().getClassLoader() == app));
        System.out.println(Loaders.class.desiredAssertionStatus() + " " + String.class.desiredAssertionStatus());

        Watcher watcher = new Watcher(app);
        System.out.println(watcher.known("Loaders$Lazy") + " " + Class.forName("[LLoaders$Lazy;", true, watcher));
        System.out.println(watcher.known("Loaders$Lazy") + " " + Class.forName("Loaders$Lazy", false, watcher));
        Class.forName("Loaders$Lazy", true, watcher);
        for (ClassLoader loader : Arrays.asList(null, app.getParent(), app, new Watcher(null), watcher)) {
            for (String name : List.of("Loaders", "no.Such", "[[Lno.Such;", "a/b", "Alias")) {
                try {
                    System.out.println(Class.forName(name, false, loader));
                } catch (ClassNotFoundException e) {
                    System.out.println(e);
                }
            }
        }
        for (String name : List.of("Junk", "java.lang.Junk", "a/b")) {
            try {
                watcher.define(name, new byte[200]);
            } catch (LinkageError | SecurityException e) {
                System.out.println(e.getClass());
            }
        }
    }
}
