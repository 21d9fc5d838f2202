// keep:
// burin: --leave-as-dex Dex
/** An initialiser that throws runs once. The class, and every subclass, stays unusable (JLS 12.4.2). */
public class InitFailure {
    static int runs;

    static int fail(boolean withError) {
        runs++;
        if (withError) {
            throw new AssertionError("an error is not wrapped");
        }
        throw new IllegalStateException("wrapped");
    }

    static class Broken { static int value = fail(false); static void call() {} }
    static class Heir extends Broken { static { System.out.println("never"); } }
    static class Fatal { static int value = fail(true); }
    static class Pure { static int zero; static int value = 1 / zero; }
    static class Escapes {
        static { escaped = new Escapes(); fail(false); }
        String stillWorks() { return "an instance that escaped still works"; }
    }
    static Escapes escaped;

    static void attempt(Runnable action) {
        try {
            action.run();
            System.out.println("no error");
        } catch (ExceptionInInitializerError e) {
            System.out.println(e + " caused by " + e.getCause());
        } catch (Error e) {
            System.out.println(e);
        }
    }

    public static void main(String[] args) {
        for (int round = 0; round < 2; round++) {
            attempt(() -> Broken.value++);
            attempt(() -> Broken.call());
            attempt(() -> new Heir());
            attempt(() -> Fatal.value = 1);
            attempt(() -> runs += Pure.value);
            attempt(() -> new Escapes());
            attempt(() -> DexBroken.call());
        }
        System.out.println(escaped.stillWorks() + " " + runs);
    }
}

class DexBroken {
    static int value = InitFailure.fail(false);
    static void call() {}
}
