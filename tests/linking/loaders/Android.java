import dalvik.system.*;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collections;
import java.util.function.Supplier;

/** Android's loaders, on good files and bad. */
public class Android {
    static class Own extends ClassLoader {
        Class<?> define(byte[] bytes) {
            return defineClass("Plugin", bytes, 0, bytes.length);
        }
    }

    static void load(ClassLoader loader) throws Exception {
        try {
            Class<?> plugin = Class.forName("Plugin", true, loader);
            System.out.println(((Supplier<?>) plugin.getConstructor().newInstance()).get());
        } catch (ClassNotFoundException e) {
            System.out.println("not found, with " + e.getSuppressed().length + " reasons");
        }
    }

    public static void main(String[] args) throws Exception {
        ClassLoader parent = Android.class.getClassLoader();
        byte[] dex = Files.readAllBytes(Path.of("/all.dex"));
        load(new PathClassLoader("/absent.dex:/all.dex", parent));
        ClassLoader apk = new DexClassLoader("/all.apk", null, null, parent);
        load(apk);
        System.out.println(new String(apk.getResourceAsStream("note.txt").readAllBytes()));
        load(new InMemoryDexClassLoader(ByteBuffer.wrap(dex), parent));
        load(new PathClassLoader("/absent.dex:/Plugin.class", parent));
        dex[dex.length / 2]++;
        load(new InMemoryDexClassLoader(ByteBuffer.wrap(dex), parent));

        DexFile file = new DexFile("/all.dex");
        Own own = new Own();
        System.out.println(Collections.list(file.entries()).contains("Plugin$Calls") + " "
                + (file.loadClass("Plugin", own).getClassLoader() == own) + " " + file.loadClass("Absent", own));
        Own second = new Own();
        System.out.println(second.define(Files.readAllBytes(Path.of("/Plugin.class"))).getClassLoader() == second);
    }
}
