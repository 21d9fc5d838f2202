package one;

/** Overrides Base's method, and not the one of the class in between. */
public class Returned extends two.Stranger {
    String name() { return "Returned"; }
}
