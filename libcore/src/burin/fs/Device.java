package burin.fs;

/** An entry of {@code /dev}. */
public final class Device extends Node {
    final OpenFile stream;

    Device(OpenFile stream) {
        super(0666);
        this.stream = stream;
    }

    @Override
    public Node copy() {
        return new Device(stream);
    }
}
