package burin.vm;

/** The exception for what a board cannot do. The image builder warns of calls that always end up here. */
public final class Unsupported {
    private Unsupported() {}

    /** The exception for a feature such as "sockets". Give the name as a literal. */
    public static UnsupportedOperationException feature(String name) {
        return new UnsupportedOperationException("burin does not support " + name);
    }
}
