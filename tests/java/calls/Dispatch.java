/** Which body a call reaches: virtual, super, default, bridge, static, and private among nest mates. */
public class Dispatch {
    interface Top {
        default String who() { return "Top" + secret(); }
        private String secret() { return "!"; }
        static String helper() { return "Top.helper"; }
    }
    interface Left extends Top { default String who() { return "Left>" + Top.super.who(); } }
    interface Right extends Top {}
    interface Again extends Top { String who(); }
    interface Other { default String who() { return "Other"; } }

    static class Diamond implements Right, Left {}
    static class Chooser implements Left, Other { public String who() { return Other.super.who() + Left.super.who(); } }
    static class Provider { public String who() { return "Provider"; } }
    static class ClassWins extends Provider implements Left {}
    static class OnlyTop implements Right {}
    static class Refined extends OnlyTop implements Left {}
    static class ViaSuper extends Refined { public String who() { return "ViaSuper>" + super.who(); } }
    abstract static class Miranda implements Again { String twice() { return who() + who(); } }
    static class Concrete extends Miranda { public String who() { return "Concrete"; } }

    static class A {
        final String early = name();
        String name() { return "A"; }
        Object covariant() { return "A.covariant"; }
        private String hidden() { return "A.hidden"; }
        static String shadowed() { return "A.static"; }
    }
    static class B extends A {
        String hidden() { return "B.hidden"; }
        static String shadowed() { return "B.static"; }
    }
    static class C extends B implements Comparable<C> {
        private int late = 7;
        private C() {}
        String name() { return "C" + late + super.name(); }
        String covariant() { return "C.covariant"; }
        public int compareTo(C other) { return late; }
        class Inner { String up() { return C.super.name() + late++; } }
    }

    static int fibonacci(int n) {
        return n < 2 ? n : fibonacci(n - 1) + fibonacci(n - 2);
    }

    public static void main(String[] args) {
        for (Top top : new Top[] {new Diamond(), new Chooser(), new ClassWins(), new OnlyTop(), new Refined(),
            new ViaSuper(), new Concrete(), new Top() {}}) {
            System.out.println(top.who() + " " + top.equals(top));
        }
        OnlyTop refined = new Refined();
        System.out.println(refined.who() + " " + new Concrete().twice() + " " + Top.helper());
        C c = new C();
        A a = c;
        Comparable<C> comparable = c;
        System.out.println(a.early + " " + a.name() + " " + a.covariant() + " " + a.hidden() + " " + c.hidden());
        System.out.println(A.shadowed() + " " + C.shadowed() + " " + c.new Inner().up() + comparable.compareTo(c));
        System.out.println(fibonacci(15));
    }
}
