package burin.vm;

/**
 * Thrown when a program reaches something that {@code --shrink} left out of its image.
 *
 * <p>It is no {@link LinkageError}, because code that probes for an optional class swallows those.
 */
public final class DroppedError extends VirtualMachineError {
    private static final long serialVersionUID = 1;

    private DroppedError(String message) {
        super(message);
    }

    /** The error for a method whose stand-in cannot do what it is asked. */
    static DroppedError of(String method) {
        return new DroppedError("--shrink dropped the method " + method + "; build with --keep '" + method + "'");
    }

    /** Throws one that names the caller. A call to this stands in for dropped code. */
    public static native void raise();
}
