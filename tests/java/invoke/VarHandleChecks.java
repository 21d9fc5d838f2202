import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;

/** What a VarHandle converts, and what it refuses. */
public class VarHandleChecks {
    int count = 7;
    long wide;
    Number number = 1;
    final int fixed = Integer.parseInt("3");
    private static int hidden;

    static final VarHandle COUNT, WIDE, NUMBER, FIXED;
    static final VarHandle OBJECTS = MethodHandles.arrayElementVarHandle(Object[].class);
    static final VarHandle NUMBERS = MethodHandles.arrayElementVarHandle(Number[].class);
    static final VarHandle VIEW = MethodHandles.byteArrayViewVarHandle(int[].class, ByteOrder.LITTLE_ENDIAN);
    static final VarHandle EITHER;

    static {
        show("before it is set", () -> early());
        try {
            MethodHandles.Lookup lookup = MethodHandles.lookup();
            COUNT = lookup.findVarHandle(VarHandleChecks.class, "count", int.class);
            WIDE = lookup.findVarHandle(VarHandleChecks.class, "wide", long.class);
            NUMBER = lookup.findVarHandle(VarHandleChecks.class, "number", Number.class);
            FIXED = lookup.findVarHandle(VarHandleChecks.class, "fixed", int.class);
            EITHER = lookup.findVarHandle(VarHandleChecks.class, hidden == 0 ? "count" : "fixed", int.class);
        } catch (ReflectiveOperationException e) {
            throw new AssertionError(e);
        }
    }

    static int early() {
        return (int) COUNT.get(new VarHandleChecks());
    }

    static class Lazy {
        static int value = 5;

        static {
            System.out.println("Lazy is initialised");
        }
    }

    interface Action {
        Object run() throws Throwable;
    }

    static void show(String label, Action action) {
        try {
            System.out.println(label + ": " + action.run());
        } catch (NullPointerException e) {
            System.out.println(label + ": NullPointerException");
        } catch (Throwable e) {
            String text = e.toString().replaceAll(" @[0-9a-f]+", "");
            System.out.println(label + ": " + text + (e.getCause() == null ? "" : " from " + e.getCause().getClass()));
        }
    }

    static void accesses(VarHandleChecks it) {
        Object text = "text";
        show("widened", () -> (long) WIDE.getAndAdd(it, -1) + " " + (double) WIDE.get(it) + (long) COUNT.get(it));
        show("unboxed", () -> COUNT.compareAndSet(it, (Object) 7, Short.valueOf((short) 8)) + " " + COUNT.get(it));
        show("boxed", () -> NUMBER.getAndSet(it, 2.5) + " " + (double) NUMBER.get(it));
        show("chosen late", () -> (int) EITHER.get(it));
        show("narrowed", () -> COUNT.getAndSet(it, 1L));
        show("narrowed result", () -> (int) WIDE.get(it));
        show("too few", () -> COUNT.get());
        show("too many", () -> (int) COUNT.get(it, 1));
        show("null receiver", () -> (int) COUNT.get((VarHandleChecks) null));
        show("null value", () -> COUNT.getAndSet(it, null));
        show("wrong receiver", () -> (int) COUNT.get(text));
        show("wrong value", () -> NUMBER.getAndSet(it, text));
        show("wrong expected", () -> NUMBER.compareAndSet(it, text, null));
        show("wrong result", () -> (Long) NUMBER.getAndSet(it, (Number) 4));
        show("stored all the same", () -> it.number);
        show("final", () -> (int) FIXED.get(it));
        show("final write", () -> (int) FIXED.getAndSet(it, 1));
        show("add to an object", () -> (Number) NUMBER.getAndAdd(it, (Number) 1));
        show("index", () -> OBJECTS.getVolatile(new Object[2], 2));
        show("negative index", () -> OBJECTS.compareAndSet(new Object[2], -1, null, null));
        show("wrong array", () -> NUMBERS.get((Object) new String[1], 0));
        show("expected need not fit", () -> OBJECTS.compareAndSet(new Integer[1], 0, text, null));
        try {
            OBJECTS.setRelease(new Integer[1], 0, text);
        } catch (ArrayStoreException e) {
            System.out.println("store check");
        }
        show("view's end", () -> (int) VIEW.get(new byte[7], 4));
        show("view's start", () -> (int) VIEW.get(new byte[7], -1));
        show("misaligned", () -> (int) VIEW.getVolatile(new byte[8], 1));
        VarHandle exact = COUNT.withInvokeExactBehavior();
        show("exact", () -> (int) exact.get(it) + " " + (long) exact.withInvokeBehavior().get(it));
        show("inexact", () -> (long) exact.get(it));
    }

    public static void main(String[] args) throws Throwable {
        accesses(new VarHandleChecks());
        accesses(new VarHandleChecks());
        MethodHandles.Lookup lookup = MethodHandles.lookup();
        show("missing", () -> lookup.findVarHandle(VarHandleChecks.class, "count", long.class));
        show("static", () -> lookup.findVarHandle(VarHandleChecks.class, "hidden", int.class));
        show("lazy", () -> (int) lookup.findStaticVarHandle(Lazy.class, "value", int.class).get());
        show("unreflected", () -> lookup.unreflectVarHandle(VarHandleChecks.class.getDeclaredField("wide")));
        show("described", () -> COUNT.describeConstable().get());
        MethodType type = MethodType.methodType(long.class, VarHandleChecks.class);
        VarHandle.AccessMode get = VarHandle.AccessMode.GET;
        show("invoker", () -> MethodHandles.varHandleInvoker(get, type).invoke(COUNT, new VarHandleChecks()));
        show("exact invoker", () -> MethodHandles.varHandleExactInvoker(get, type).invoke(COUNT, null));
    }
}
