import lib.Lib;

/** Uses a library that has changed since. Each error comes when its instruction runs, and again the next time. */
public class Main {
    static class ExtendsFinal extends Lib.BecomesFinal {}
    static class ExtendsSealed extends Lib.BecomesSealed {}
    static class ExtendsInterface extends Lib.BecomesInterface {}
    static class ExtendsHidden extends Lib.BecomesHidden {}
    static class ImplementsClass implements Lib.BecomesClass { public void call() {} }
    static class OverridesFinal extends Lib.GainsFinalMethod { public void call() {} }
    static class MissesAbstract extends Lib.GainsAbstractMethod { void up() { super.call(); } }
    static class MissesDefault implements Lib.LosesDefault {}
    static class TwoDefaults implements Lib.GainsDefault, Lib.HasDefault {}
    static class CallsSuper extends Lib.GainsOverride { public String name() { return super.name(); } }
    static class Unsafe { static Lib.Parent widen() { return new Lib.LosesSuperclass(); } }
    static class Optional { static void call(Lib.Removed never) {} }

    static class Catches { static void call() { try { sink = sink.toString(); } catch (Lib.Removed e) { sink = 0; } } }

    static Object sink = "";

    static boolean step(int number) {
        switch (number) {
            case 0 -> Lib.Removed.call();
            case 1 -> sink = Lib.Removed.class;
            case 2 -> sink = new Lib.Removed[1];
            case 3 -> sink = new Object() instanceof Lib.Removed;
            case 4 -> { Object nothing = null; sink = (Lib.Removed) nothing; sink = nothing instanceof Lib.Removed; }
            case 5 -> new Lib.LosesParent();
            case 6 -> Lib.takesRemoved(null);
            case 7 -> Optional.class.getDeclaredMethods();
            case 8 -> Optional.call(null);
            case 9 -> sink = Lib.removedField;
            case 10 -> Lib.retypedField = 1;
            case 11 -> sink = Lib.becomesInstanceField;
            case 12 -> new Lib().becomesStaticField = 1;
            case 13 -> sink = Lib.becomesPrivateField;
            case 14 -> Lib.becomesFinalField = 1;
            case 15 -> sink = Lib.BecomesHidden.field;
            case 16 -> new Lib(1);
            case 17 -> Lib.removed();
            case 18 -> Lib.retyped();
            case 19 -> Lib.becomesInstance();
            case 20 -> new Lib().becomesStatic();
            case 21 -> new Lib().becomesPrivate();
            case 22 -> new Lib().becomesProtected();
            case 23 -> new Lib().becomesPackagePrivate();
            case 24 -> new Lib().becomesNative();
            case 25 -> ((Lib) null).becomesPrivate();
            case 26 -> Lib.becomesInterface().call();
            case 27 -> Lib.becomesClass().call();
            case 28 -> new Lib.BecomesAbstract();
            case 29 -> new ExtendsFinal();
            case 30 -> new ExtendsSealed();
            case 31 -> new ExtendsInterface();
            case 32 -> new ExtendsHidden();
            case 33 -> new ImplementsClass();
            case 34 -> new OverridesFinal();
            case 35 -> new MissesAbstract().call();
            case 36 -> new MissesAbstract().up();
            case 37 -> new MissesDefault().call();
            case 38 -> new TwoDefaults().call();
            case 39 -> { Runnable task = new Lib.LosesInterface(); task.run(); }
            case 40 -> System.out.print(new CallsSuper().name());
            case 41 -> Unsafe.widen();
            case 42 -> Catches.call();
            default -> { return false; }
        }
        return true;
    }

    public static void main(String[] args) {
        for (int run = 0; ; run++) {
            System.out.print(run / 2 + " ");
            try {
                if (!step(run / 2)) {
                    return;
                }
                System.out.println("ran");
            } catch (LinkageError e) {
                System.out.println(e instanceof NoClassDefFoundError ? e + " " + e.getCause() : e.getClass());
            }
        }
    }
}
