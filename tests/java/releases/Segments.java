// release: 25
import java.lang.foreign.*;
import java.lang.invoke.*;
import java.util.*;

/** Memory segments, and a handle for a field whose class it must not yet initialise. */
public class Segments {
    static class Late {
        static int count = 40;

        static {
            System.out.println("initialised");
        }
    }

    public static void main(String[] args) throws Exception {
        VarHandle count = MethodHandles.lookup().findStaticVarHandle(Late.class, "count", int.class);
        System.out.println("found");
        for (int i = 0; i < 3; i++) {
            System.out.println((int) count.getAndAdd(1));
        }

        StructLayout point = MemoryLayout.structLayout(ValueLayout.JAVA_INT.withName("x"), ValueLayout.JAVA_INT.withName("y"));
        VarHandle y = point.varHandle(MemoryLayout.PathElement.groupElement("y"));
        MemorySegment kept;
        try (Arena arena = Arena.ofConfined()) {
            kept = arena.allocate(point, 2);
            y.set(kept, 8L, 77);
            kept.set(ValueLayout.JAVA_LONG, 0, 0x200000001L);
            System.out.println(Arrays.toString(kept.toArray(ValueLayout.JAVA_INT)) + arena.allocateFrom("text").getString(1));
            try {
                kept.get(ValueLayout.JAVA_INT, 16);
            } catch (IndexOutOfBoundsException e) {
                System.out.println("bounded");
            }
        }
        try {
            kept.get(ValueLayout.JAVA_INT, 0);
        } catch (IllegalStateException e) {
            System.out.println(e.getMessage());
        }
    }
}
