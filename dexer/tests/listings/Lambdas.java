import java.io.Serializable;
import java.util.function.*;

abstract class Lambdas {
    interface General { Object get(); }

    interface Specific { String get(); }

    interface Both extends General, Specific {}

    interface Marker {}

    private native long wide(long value);

    static native <T> T any();

    Object[] all(int captured) {
        Function<Integer, Object> unboxesWidensAndBoxes = this::wide;
        IntSupplier unboxesAGeneric = Lambdas::<Integer>any;
        Consumer<String> dropsTheResult = String::length;
        Function<String, StringBuilder> constructs = StringBuilder::new;
        Object bridges = (Both & Marker) () -> null;
        Object serializes = (IntSupplier & Serializable) () -> captured;
        return null;
    }
}
