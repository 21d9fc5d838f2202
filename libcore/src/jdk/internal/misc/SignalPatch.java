package jdk.internal.misc;

import burin.patch.Patch;
import burin.patch.Replace;
import burin.patch.Shadow;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;

/** Nothing sends a board signals, but a program may still register handlers and raise one itself. */
@Patch("jdk.internal.misc.Signal")
final class SignalPatch {
    /** Linux's names, in the order of their numbers from 1. */
    private static final String NAMES = "HUP INT QUIT ILL TRAP ABRT BUS FPE KILL USR1 SEGV USR2 PIPE ALRM TERM STKFLT"
            + " CHLD CONT STOP TSTP TTIN TTOU URG XCPU XFSZ VTALRM PROF WINCH IO PWR SYS";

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
        return Objects.requireNonNullElse(dispositions.put(number, disposition), 0L);
    }

    @Replace
    private static void raise0(int number) {
        dispatch(number);
    }
}
