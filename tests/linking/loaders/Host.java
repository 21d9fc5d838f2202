import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.function.Supplier;

/** Loaders that define classes themselves: from class files on a JVM, and from one DEX file on burin. */
public class Host {
    public static class Shared {}

    public static class Api {
        public static Shared shared = new Shared();
        static int packagePrivate;

        public static String name() { return "api"; }
        public static void take(Shared shared) {}
        public void accept(Shared shared) {}
    }

    /** Defines the plugin's classes, and perhaps its own copy of Shared. */
    static class Own extends ClassLoader {
        final boolean copiesShared;

        Own(boolean copiesShared) {
            this.copiesShared = copiesShared;
        }

        @Override
        protected Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
            Class<?> known = findLoadedClass(name);
            boolean isOwn = name.startsWith("Plugin") || copiesShared && name.equals("Host$Shared");
            return known != null ? known : isOwn ? define(name) : super.loadClass(name, resolve);
        }

        Class<?> define(String name) {
            try {
                byte[] bytes = Files.readAllBytes(Path.of(System.getProperty("dex", "all/" + name + ".class")));
                return defineClass(name, bytes, 0, bytes.length);
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        }

        Object make(String name) throws ReflectiveOperationException {
            return loadClass(name).getConstructor().newInstance();
        }
    }

    public static void main(String[] args) throws Exception {
        Own one = new Own(false), two = new Own(true);
        one.make("Plugin");
        System.out.println(((Supplier<?>) one.make("Plugin")).get() + ", " + ((Supplier<?>) two.make("Plugin")).get());
        System.out.println(one.loadClass("Plugin").isInstance(two.make("Plugin")));
        System.out.println(one.getDefinedPackages().length);
        try {
            one.define("Plugin");
        } catch (LinkageError e) {
            System.out.println(e.getClass() + " " + e.getMessage().contains("duplicate class definition for Plugin"));
        }
        for (String name : new String[] {"Calls", "Reads", "Overrides", "Pries"}) {
            for (boolean copiesShared : new boolean[] {false, true}) {
                try {
                    ((Runnable) new Own(copiesShared).make("Plugin$" + name)).run();
                    System.out.println(name + " ran");
                } catch (LinkageError e) {
                    System.out.println(name + " " + e.getClass() + " " + e.getMessage().contains("loader constraint"));
                }
            }
        }
    }
}
