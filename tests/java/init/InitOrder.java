// keep:
// burin: --leave-as-dex Dex
/** What starts a class's initialisation and what does not, and in which order (JLS 12.4). */
public class InitOrder {
    static int note(String text) {
        System.out.println("  " + text);
        return 1;
    }

    interface NoDefault { int VALUE = note("NoDefault"); }
    interface HasDefault { int VALUE = note("HasDefault"); default void method() {} }
    interface SubInterface extends HasDefault { int OWN = note("SubInterface"); }
    static class Parent { static int inherited = note("Parent"); }
    static class Child extends Parent implements NoDefault, SubInterface {
        static final String CONSTANT = "constant";
        static { note("Child"); }
        Child(int argument) {}
    }
    static class ByCall { static { note("ByCall"); } static void call(int argument) {} }
    static class ByStore { static int field = note("ByStore"); }
    static class ByName { static { note("ByName"); } }
    static class Ping { static int value = Pong.value + 1; static int twice() { return value * 2; } }
    static class Pong { static int value = Ping.twice() + 10; }
    static class Setting { static int value = 1; }
    static class Reader { static final int SEEN = Setting.value; }
    static class Writer { static { Setting.value = 3; } static void touch() {} }

    public static void main(String[] args) throws Exception {
        Object array = new Child[1];
        System.out.println("passive " + Child.CONSTANT + Child.class.getName()
                + (array instanceof Child) + (Child) null);
        System.out.println("inherited field " + Child.inherited);
        new Child(note("argument of new"));
        System.out.println("interface fields " + SubInterface.OWN + NoDefault.VALUE);
        for (int i = 0; i < 3; i++) {
            if (i > 0) {
                ByCall.call(note("argument of call"));
                ByStore.field = note("stored value") + i;
            }
            note("round " + i);
        }
        Class.forName("InitOrder$ByName", false, InitOrder.class.getClassLoader());
        System.out.println("loaded");
        Class.forName("InitOrder$ByName");
        System.out.println("cycle " + Ping.value + " " + Pong.value + " " + ByStore.field);
        // Both would go wrong if their initialisers had run when the image was built.
        Setting.value++;
        System.out.println("read late " + Reader.SEEN);
        Writer.touch();
        System.out.println("written late " + Setting.value);
        System.out.println("on the board " + DexChild.get());
    }
}

class DexParent { static { InitOrder.note("DexParent sees " + DexChild.get()); } }

class DexChild extends DexParent {
    static int value = 41 + InitOrder.note("DexChild");
    static int get() { return value; }
}
