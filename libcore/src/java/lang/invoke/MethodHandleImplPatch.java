package java.lang.invoke;

import burin.patch.Patch;
import burin.patch.Replace;

/**
 * The combinators that a straight-line form cannot express. A form boxes its arguments and calls one of these.
 *
 * <p>HotSpot compiles them away, and the JDK's versions convert every call's arguments again and leave frames in stack
 * traces. Here the types are already known to fit.
 */
@Patch("java.lang.invoke.MethodHandleImpl")
final class MethodHandleImplPatch {
    @Replace
    static Object guardWithCatch(MethodHandle body, Class<?> caught, MethodHandle handler, Object[] arguments)
            throws Throwable {
        try {
            return Linker.call(body, arguments);
        } catch (Throwable thrown) {
            if (caught.isInstance(thrown)) {
                return Linker.call(handler, Linker.join(new Object[] {thrown}, arguments));
            }
            throw thrown;
        }
    }

    @Replace
    static Object tryFinally(MethodHandle body, MethodHandle cleanup, Object[] arguments) throws Throwable {
        // The cleanup is told of the exception and then, unless the body is void, of the result.
        Object[] outcome = new Object[body.type().returnType() == void.class ? 1 : 2];
        try {
            outcome[outcome.length - 1] = Linker.call(body, arguments);
        } catch (Throwable thrown) {
            outcome[0] = thrown;
            Linker.call(cleanup, Linker.join(outcome, arguments));
            throw thrown;
        }
        return Linker.call(cleanup, Linker.join(outcome, arguments));
    }

    @Replace
    static Object tableSwitch(int index, MethodHandle otherwise, MethodHandleImpl.CasesHolder table, Object[] arguments)
            throws Throwable {
        return Linker.call(index >= 0 && index < table.cases.length ? table.cases[index] : otherwise, arguments);
    }

    /** Each clause is an initialiser, a step, a test and a finisher, and has a variable unless its step is void. */
    @Replace
    static Object loop(LambdaForm.BasicType[] types, MethodHandleImpl.LoopClauses loop, Object[] arguments)
            throws Throwable {
        MethodHandle[] initializers = loop.clauses[0];
        MethodHandle[] steps = loop.clauses[1];
        int[] variables = new int[steps.length];
        int count = 0;
        for (int clause = 0; clause < steps.length; clause++) {
            variables[clause] = steps[clause].type().returnType() == void.class ? -1 : count++;
        }
        Object[] state = Linker.join(new Object[count], arguments);
        for (int clause = 0; clause < steps.length; clause++) {
            assign(state, variables[clause], Linker.call(initializers[clause], arguments));
        }
        for (int clause = 0; ; clause = (clause + 1) % steps.length) {
            assign(state, variables[clause], Linker.call(steps[clause], state));
            if (!(Boolean) Linker.call(loop.clauses[2][clause], state)) {
                return Linker.call(loop.clauses[3][clause], state);
            }
        }
    }

    private static void assign(Object[] state, int variable, Object value) {
        if (variable >= 0) {
            state[variable] = value;
        }
    }
}
