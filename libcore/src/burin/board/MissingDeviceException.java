package burin.board;

/** Thrown when a program asks for a device that its board does not have. */
public final class MissingDeviceException extends UnsupportedOperationException {
    private static final long serialVersionUID = 1;

    MissingDeviceException(String device) {
        super("this board (" + Board.model() + ") has no " + device);
    }
}
