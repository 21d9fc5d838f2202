package java.lang.invoke;

import java.lang.invoke.LambdaForm.BasicType;

/**
 * A handle that carries values for its form to use: bound arguments, and the handles that it combines.
 *
 * <p>The JDK makes a class, a <em>species</em>, for each list of field types. This one class serves for them all, with
 * the values in an array and primitives boxed. The JDK's {@code SpeciesData} still names the list of types.
 */
class BoundValues extends BoundMethodHandle {
    private final SpeciesData species;
    final Object[] values;

    BoundValues(MethodType type, LambdaForm form, SpeciesData species, Object... values) {
        super(type, form);
        this.species = species;
        this.values = values;
    }

    /** The function by which a form reads one value. The runtime knows it by its class. */
    static final class Getter extends LambdaForm.NamedFunction {
        private final int index;
        private final Class<?> valueType;

        Getter(int index, Class<?> valueType) {
            super(null, null);
            this.index = index;
            this.valueType = valueType;
        }

        @Override
        MethodType methodType() {
            return MethodType.methodType(valueType, Object.class);
        }
    }

    /** A handle that takes a type, a form and this many references, and makes a handle of them. */
    static MethodHandle factory(int count) {
        MethodType type = MethodType.genericMethodType(count).changeReturnType(BoundMethodHandle.class);
        return Linker.find(BoundValues.class, "of", type.insertParameterTypes(0, MethodType.class, LambdaForm.class));
    }

    static BoundMethodHandle of(MethodType type, LambdaForm form, Object a) {
        return new BoundValues(type, form, speciesData_L(), a);
    }

    static BoundMethodHandle of(MethodType type, LambdaForm form, Object a, Object b, Object c) {
        return new BoundValues(type, form, speciesData_LLL(), a, b, c);
    }

    static BoundMethodHandle of(MethodType type, LambdaForm form, Object a, Object b, Object c, Object d) {
        return new BoundValues(type, form, speciesData_LLLL(), a, b, c, d);
    }

    static BoundMethodHandle of(MethodType type, LambdaForm form, Object a, Object b, Object c, Object d, Object e) {
        return new BoundValues(type, form, speciesData_LLLLL(), a, b, c, d, e);
    }

    @Override
    SpeciesData speciesData() {
        return species;
    }

    @Override
    BoundMethodHandle copyWith(MethodType type, LambdaForm form) {
        return new BoundValues(type, form, species, values);
    }

    private BoundMethodHandle extend(MethodType type, LambdaForm form, BasicType basicType, Object value) {
        SpeciesData longer = ((BoundSpeciesPatch) (Object) species).extendWith(basicType);
        return new BoundValues(type, form, longer, Linker.join(values, new Object[] {value}));
    }

    @Override
    BoundMethodHandle copyWithExtendL(MethodType type, LambdaForm form, Object value) {
        return extend(type, form, BasicType.L_TYPE, value);
    }

    @Override
    BoundMethodHandle copyWithExtendI(MethodType type, LambdaForm form, int value) {
        return extend(type, form, BasicType.I_TYPE, value);
    }

    @Override
    BoundMethodHandle copyWithExtendJ(MethodType type, LambdaForm form, long value) {
        return extend(type, form, BasicType.J_TYPE, value);
    }

    @Override
    BoundMethodHandle copyWithExtendF(MethodType type, LambdaForm form, float value) {
        return extend(type, form, BasicType.F_TYPE, value);
    }

    @Override
    BoundMethodHandle copyWithExtendD(MethodType type, LambdaForm form, double value) {
        return extend(type, form, BasicType.D_TYPE, value);
    }
}
