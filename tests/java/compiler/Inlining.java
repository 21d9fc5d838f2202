/** Inlined code keeps its frames in stack traces, its handlers, its locks and its class initialisation. */
public class Inlining {
    static final class Cell {
        Cell next;
        int value;

        int nextValue() { return next.value; }
        int nextOfNext() { return next.nextValue(); }
        synchronized int locked() { return next.value; }
    }

    static class Lazy {
        static { System.out.println("Lazy is initialised"); }
        static int one() { return 1; }
    }

    static int divide(int a, int b) { return a / b; }
    static int at(int[] array, int index) { return array[index]; }
    static int orElse(int[] array, int index) {
        try {
            return array[index];
        } catch (ArrayIndexOutOfBoundsException e) {
            return -1;
        }
    }

    static void show(Throwable thrown) {
        StringBuilder line = new StringBuilder(thrown.getClass().getSimpleName());
        for (StackTraceElement frame : thrown.getStackTrace()) {
            line.append(' ').append(frame.getMethodName()).append(':').append(frame.getLineNumber());
        }
        System.out.println(line);
    }

    public static void main(String[] args) {
        Cell cell = new Cell();
        for (int step = 0; step < 8; step++) {
            int progress = step;
            try {
                progress += divide(100, step);
                progress += at(new int[2 * step], 2);
                progress += orElse(step == 2 ? null : new int[1], step);
                if (step == 4) {
                    cell.next = new Cell();
                }
                progress += cell.locked();
                if (step == 5) {
                    cell.next.next = cell;
                }
                progress += cell.nextOfNext();
                progress += step > 5 ? Lazy.one() : 0;
            } catch (RuntimeException e) {
                show(e);
            }
            System.out.println(progress + " " + Thread.holdsLock(cell));
        }
    }
}
