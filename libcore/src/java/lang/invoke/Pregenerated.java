package java.lang.invoke;

import burin.patch.Patch;

// jlink fills these four classes with forms that are compiled to bytecode. The runtime evaluates forms instead.

@Patch(value = "java.lang.invoke.DelegatingMethodHandle$Holder", dropsMethods = true)
final class DelegatingMethodHandleHolderPatch {}

@Patch(value = "java.lang.invoke.DirectMethodHandle$Holder", dropsMethods = true)
final class DirectMethodHandleHolderPatch {}

@Patch(value = "java.lang.invoke.Invokers$Holder", dropsMethods = true)
final class InvokersHolderPatch {}

@Patch(value = "java.lang.invoke.LambdaForm$Holder", dropsMethods = true)
final class LambdaFormHolderPatch {}

/** HotSpot links an access through a {@code VarHandle} to one of these. */
@Patch(value = "java.lang.invoke.VarHandleGuards", dropsMethods = true)
final class VarHandleGuardsPatch {}
