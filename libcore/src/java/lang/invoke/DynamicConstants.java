package java.lang.invoke;

import java.util.Arrays;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/**
 * The bootstrap methods behind a class file's dynamically computed constants, which DEX lacks.
 *
 * <p>Only the dexer's code calls them. A <em>definition</em> is an array of a constant's index, name, type and
 * bootstrap method, and then that method's arguments. An argument that is an array holds the index of another constant.
 */
public final class DynamicConstants {
    /** Where a definition's bootstrap method is. */
    private static final int CALL = 3;

    /** What computing a constant led to. A linkage error is remembered, as a value is (JVMS 5.4.3). */
    private record Outcome(Object value, LinkageError error) {}

    private static final ClassValue<Map<Object, Outcome>> OUTCOMES = new ClassValue<>() {
        @Override
        protected Map<Object, Outcome> computeValue(Class<?> type) {
            return new ConcurrentHashMap<>();
        }
    };

    private final Class<?> holder;
    private final Object[] definitions;

    private DynamicConstants(MethodHandles.Lookup lookup, Object[] definitions) {
        if (!lookup.hasFullPrivilegeAccess()) {
            throw new IllegalArgumentException("the lookup is not that of a call site");
        }
        this.holder = lookup.lookupClass();
        this.definitions = definitions;
    }

    /** Links the call site that stands for loading the constant that {@code reference} holds the index of. */
    public static CallSite constant(
            MethodHandles.Lookup lookup, String name, MethodType type, Object[] reference, Object[] definitions) {
        Object value = new DynamicConstants(lookup, definitions).valueOf(reference[0]);
        return new ConstantCallSite(MethodHandles.constant(type.returnType(), value));
    }

    /** Links a call site by {@code call}, which is its own bootstrap method and then that method's arguments. */
    public static CallSite callSite(
            MethodHandles.Lookup lookup, String name, MethodType type, Object[] call, Object[] definitions) {
        Object[] arguments = new DynamicConstants(lookup, definitions).resolved(call, 1);
        return CallSite.makeSite((MethodHandle) call[0], name, type, arguments, lookup.lookupClass());
    }

    private Object valueOf(Object index) {
        Map<Object, Outcome> known = OUTCOMES.get(holder);
        if (!known.containsKey(index)) {
            // Threads that race may each compute it, and all get one result.
            known.putIfAbsent(index, compute(definition(index)));
        }
        Outcome outcome = known.get(index);
        if (outcome.error != null) {
            throw outcome.error;
        }
        return outcome.value;
    }

    private Object[] definition(Object index) {
        for (Object definition : definitions) {
            if (((Object[]) definition)[0].equals(index)) {
                return (Object[]) definition;
            }
        }
        throw new IllegalArgumentException("there is no constant " + index);
    }

    private Outcome compute(Object[] definition) {
        try {
            Object[] arguments = resolved(definition, CALL + 1);
            MethodHandle bootstrap = (MethodHandle) definition[CALL];
            Class<?> type = (Class<?>) definition[2];
            String name = (String) definition[1];
            return new Outcome(ConstantBootstraps.makeConstant(bootstrap, name, type, arguments, holder), null);
        } catch (LinkageError error) {
            return new Outcome(null, error);
        }
    }

    /** The elements of {@code values} from {@code first} on, with each constant in the place of the reference to it. */
    private Object[] resolved(Object[] values, int first) {
        Object[] arguments = Arrays.copyOfRange(values, first, values.length);
        for (int i = 0; i < arguments.length; i++) {
            if (arguments[i] instanceof Object[] reference) {
                arguments[i] = valueOf(reference[0]);
            }
        }
        return arguments;
    }
}
