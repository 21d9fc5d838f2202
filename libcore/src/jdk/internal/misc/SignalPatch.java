package jdk.internal.misc;

import burin.patch.Patch;
import burin.patch.Replace;
import burin.patch.Shadow;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;

/** The host can send a board SIGINT and SIGTERM. A program may register a handler for any signal, and raise it itself. */
@Patch("jdk.internal.misc.Signal")
public final class SignalPatch {
    /** Linux's names, in the order of their numbers from 1. */
    private static final String NAMES = "HUP INT QUIT ILL TRAP ABRT BUS FPE KILL USR1 SEGV USR2 PIPE ALRM TERM STKFLT"
            + " CHLD CONT STOP TSTP TTIN TTOU URG XCPU XFSZ VTALRM PROF WINCH IO PWR SYS";

    /** What a signal does if it has no handler in Java: it ends the program, or it is ignored. */
    private static final long DEFAULT = 0, IGNORED = 1;

    private static Map<Integer, Long> dispositions;

    @Shadow
    private static native void dispatch(int number);

    @Replace
    private static int findSignal0(String name) {
        int index = Arrays.asList(NAMES.split(" ")).indexOf(name);
        return index < 0 ? -1 : index + 1;
    }

    /** The caller holds the class's lock. */
    @Replace
    private static long handle0(int number, long disposition) {
        if (dispositions == null) {
            dispositions = new HashMap<>();
        }
        return Objects.requireNonNullElse(dispositions.put(number, disposition), DEFAULT);
    }

    /** Starts the handler of a signal from outside, on a new thread. Returns false if the signal ends the program. */
    public static boolean receive(int number) {
        long disposition;
        synchronized (Signal.class) {
            disposition = dispositions == null ? DEFAULT : dispositions.getOrDefault(number, DEFAULT);
        }
        if (disposition != DEFAULT && disposition != IGNORED) {
            dispatch(number);
        }
        return disposition != DEFAULT;
    }

    @Replace
    private static void raise0(int number) {
        dispatch(number);
    }
}
