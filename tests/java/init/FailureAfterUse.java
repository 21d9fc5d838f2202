// burin: --leave-as-dex Dex
/** Code that used a class while its initialiser ran may not go on using it once the initialiser has failed. */
public class FailureAfterUse {
    static final Runnable[] USES = {() -> DexUser.field(), () -> DexUser.call(), () -> DexDoomed.call()};

    public static void main(String[] args) {
        try {
            DexDoomed.call();
        } catch (ExceptionInInitializerError e) {
            System.out.println(e.getCause());
        }
        for (Runnable use : USES) {
            try {
                use.run();
                System.out.println("still usable");
            } catch (NoClassDefFoundError e) {
                System.out.println(e);
            }
        }
    }
}

class DexUser {
    static void field() { DexDoomed.uses++; }
    static void call() { DexDoomed.call(); }
}

class DexDoomed {
    static int uses;

    static {
        for (int round = 0; round < 3; round++) {
            for (Runnable use : FailureAfterUse.USES) {
                use.run();
            }
        }
        if (uses > 0) {
            throw new IllegalStateException("after " + uses + " uses");
        }
    }

    static void call() { uses++; }
}
