package java.lang.invoke;

/** A handle that is only a form, with no values. */
final class SimpleMethodHandle extends BoundValues {
    /** The JDK sets this as it initialises {@code BoundMethodHandle}. */
    static SpeciesData BMH_SPECIES;

    private SimpleMethodHandle(MethodType type, LambdaForm form) {
        super(type, form, SPECIALIZER.topSpecies());
    }

    static BoundMethodHandle make(MethodType type, LambdaForm form) {
        return new SimpleMethodHandle(type, form);
    }
}
