package burin.fs;

/** An entry of {@code /dev}. */
final class Device extends Node {
    final OpenFile stream;

    Device(OpenFile stream) {
        super(Facts.DEVICE | 0666);
        this.stream = stream;
    }

    @Override
    long length() {
        return 0;
    }
}
