import java.lang.invoke.*;
import java.lang.reflect.InvocationTargetException;
import java.util.Arrays;

/** The bootstrap methods of Sites.smali, and its driver. */
public class Main {
    static final MutableCallSite MUTABLE = new MutableCallSite(MethodHandles.constant(double.class, 1.5));

    static String join(String name, long number, String text) {
        return name + "(" + number + " " + text + ")";
    }

    public static CallSite describe(MethodHandles.Lookup caller, String name, MethodType type, Object... extra)
            throws ReflectiveOperationException {
        System.out.println("link " + caller + " " + name + type + " " + Arrays.toString(extra));
        MethodType named = type.insertParameterTypes(0, String.class);
        return new ConstantCallSite(MethodHandles.lookup().findStatic(Main.class, "join", named).bindTo(name));
    }

    public static CallSite choose(MethodHandles.Lookup caller, String name, MethodType type) throws Exception {
        System.out.println("link " + name);
        if (name.equals("throwing")) {
            throw new Exception();
        }
        return MUTABLE;
    }

    static Object call(String holder, String name) throws ReflectiveOperationException {
        try {
            return Class.forName(holder).getMethod(name).invoke(null);
        } catch (InvocationTargetException e) {
            return e.getCause().getClass().getSimpleName();
        }
    }

    public static void main(String[] args) throws Exception {
        String names = "twoSites mutable throwing mistyped lambda type field methods own missing"
                + " unchecked notPolymorphic";
        for (String name : names.split(" ")) {
            Object first = call("Sites", name);
            if (name.equals("mutable")) {
                MUTABLE.setTarget(MethodHandles.constant(double.class, 2.5));
            }
            Object second = call("Sites", name);
            System.out.println(name + ": " + first + (first.equals(second) ? "" : " then " + second));
        }
        System.out.println("stolen: " + call("Stranger", "stolen"));
    }
}
