package lib;

/** The library that Main runs with. The test deletes the class Removed after compiling it. */
public class Lib {
    public static class Removed {}
    public static class LosesParent extends Removed {}
    public interface BecomesInterface { void call(); }
    public static class BecomesClass { public void call() {} }
    public abstract static class BecomesAbstract {}
    public static final class BecomesFinal {}
    public static sealed class BecomesSealed {}
    static final class OnlyHeir extends BecomesSealed {}
    static class BecomesHidden { public static int field; }
    public static class GainsFinalMethod { public final void call() {} }
    public abstract static class GainsAbstractMethod { public abstract void call(); }
    public interface LosesDefault { void call(); }
    public interface GainsDefault { default void call() {} }
    public interface HasDefault { default void call() {} }
    public static class LosesInterface { public void run() {} }
    public static class Parent { public String name() { return "parent"; } }
    public static class LosesSuperclass {}
    public static class GainsOverride extends Parent { public String name() { return "override"; } }

    public static long retypedField;
    public int becomesInstanceField;
    private static int becomesPrivateField;
    public static final int becomesFinalField = "".length();
    public static int becomesStaticField;

    public static long retyped() { return 0; }
    public void becomesInstance() {}
    public static void becomesStatic() {}
    private void becomesPrivate() {}
    protected void becomesProtected() {}
    void becomesPackagePrivate() {}
    public native void becomesNative();
    public static BecomesInterface becomesInterface() { return () -> {}; }
    public static BecomesClass becomesClass() { return new BecomesClass(); }
    public static void takesRemoved(Removed nothing) {}
}
