import one.Base;

/** A package-private method is overridden only from its own package, or through a method that opens it up. */
public class PackagePrivate {
    static class Below extends Base.Opened {
        @Override public String name() { return "Below"; }
    }

    public static void main(String[] args) {
        Base[] bases = {new Base(), new two.Stranger(), new one.Returned(), new Base.Opened(), new Below()};
        for (Base base : bases) {
            System.out.println(base.callName() + (base instanceof two.Stranger other ? " " + other.callOwn() : ""));
        }
    }
}
