package one;

public class Base {
    String name() { return "Base"; }

    public String callName() { return name(); }

    public static class Opened extends Base {
        @Override public String name() { return "Opened"; }
    }
}
