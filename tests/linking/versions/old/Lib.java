package lib;

/** The library that Main is compiled against. Each member is named for what happens to it. */
public class Lib {
    public static class Removed extends RuntimeException { public static void call() {} }
    public static class LosesParent extends Removed {}
    public static class BecomesInterface { public void call() {} }
    public interface BecomesClass { void call(); }
    public static class BecomesAbstract {}
    public static class BecomesFinal {}
    public static class BecomesSealed {}
    public static class BecomesHidden { public static int field; }
    public static class GainsFinalMethod { public void call() {} }
    public abstract static class GainsAbstractMethod { public void call() {} }
    public interface LosesDefault { default void call() {} }
    public interface GainsDefault {}
    public interface HasDefault { default void call() {} }
    public static class LosesInterface implements Runnable { public void run() {} }
    public static class Parent { public String name() { return "parent"; } }
    public static class LosesSuperclass extends Parent {}
    public static class GainsOverride extends Parent {}

    public static int removedField, retypedField, becomesInstanceField, becomesPrivateField, becomesFinalField;
    public int becomesStaticField;

    public Lib() {}
    public Lib(int removed) {}

    public static void removed() {}
    public static int retyped() { return 0; }
    public static void becomesInstance() {}
    public void becomesStatic() {}
    public void becomesPrivate() {}
    public void becomesProtected() {}
    public void becomesPackagePrivate() {}
    public void becomesNative() {}
    public static BecomesInterface becomesInterface() { return null; }
    public static BecomesClass becomesClass() { return null; }
    public static void takesRemoved(Removed nothing) {}
}
