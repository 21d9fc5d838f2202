package java.lang.invoke;

import burin.patch.Patch;
import burin.patch.Replace;
import burin.patch.Shadow;
import java.util.List;

/** A species with no class of its own: {@link BoundValues} provides its factory and its getters. */
@Patch("java.lang.invoke.ClassSpecializer$SpeciesData")
final class SpeciesDataPatch {
    @Shadow private List<Class<?>> fieldTypes;
    @Shadow private List<MethodHandle> factories;

    @Replace
    protected MethodHandle factory() {
        if (factories == null) {
            factories = List.of(BoundValues.factory(fieldTypes.size()));
        }
        return factories.get(0);
    }

    @Replace
    protected LambdaForm.NamedFunction getterFunction(int index) {
        return new BoundValues.Getter(index, fieldTypes.get(index));
    }

    /** The getters that a form must exchange when its handle gains a value. Ours serve every species. */
    @Replace
    protected List<LambdaForm.NamedFunction> getterFunctions() {
        return List.of();
    }
}
