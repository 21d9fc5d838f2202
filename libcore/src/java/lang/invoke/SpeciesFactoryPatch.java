package java.lang.invoke;

import burin.patch.Patch;
import burin.patch.Replace;

/** A species has no class to generate or load. */
@Patch("java.lang.invoke.ClassSpecializer$Factory")
final class SpeciesFactoryPatch {
    @Replace
    SpeciesDataPatch loadSpecies(SpeciesDataPatch species) {
        return species;
    }
}
