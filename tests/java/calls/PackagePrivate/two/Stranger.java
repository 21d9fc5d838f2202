package two;

public class Stranger extends one.Base {
    String name() { return "Stranger"; }

    public String callOwn() { return name(); }
}
