import java.lang.reflect.Method;
import java.net.URL;
import java.net.URLClassLoader;

/** Calls {@code f} of each class that is named: as the class path has it, and as a loader of its own defines it. */
public class Call {
    public static void main(String[] names) throws Exception {
        URL[] folder = {Class.forName(names[0]).getProtectionDomain().getCodeSource().getLocation()};
        for (ClassLoader loader : new ClassLoader[] {Call.class.getClassLoader(), new URLClassLoader(folder, null)}) {
            for (String name : names) {
                Method f = loader.loadClass(name).getMethod("f");
                long sum = 0;
                for (int i = 0; i < 300; i++) {
                    sum += (int) f.invoke(null);
                }
                System.out.println(name + " " + sum);
            }
        }
    }
}
