import java.lang.reflect.*;

/** Runs each mutant, and prints what it computed. One that never ends, or that runs out of room, gets no line. */
public class Driver extends Thread {
    final String name;
    int fuel = 2000;
    volatile String outcome;

    public interface Shape {
        int sides(int scale);
    }

    public static class Cell implements Shape {
        public int count;
        public long wide;
        public byte small;
        public float ratio;
        public Cell next;
        public int[] data = {3, 1, 4};

        public int sides(int scale) {
            return count * scale;
        }
    }

    public static final class Leaf extends Cell {
        public char letter;

        @Override
        public int sides(int scale) {
            return letter % scale;
        }
    }

    Driver(String name) {
        this.name = name;
    }

    /** Ends a loop that has become endless, as long as it still calls this. */
    public static void burn() {
        if (((Driver) currentThread()).fuel-- < 0) {
            throw new Error();
        }
    }

    @Override
    public void run() {
        StringBuilder text = new StringBuilder();
        try {
            for (Method method : Class.forName(name).getDeclaredMethods()) {
                for (int n = 0; n < 4; n++) {
                    try {
                        text.append(method.invoke(null, n, n * 0x100000003L, n == 3 ? null : new Cell())).append(',');
                    } catch (InvocationTargetException e) {
                        if (e.getCause() instanceof VirtualMachineError) {
                            return;
                        }
                        text.append(e.getCause().getClass().getSimpleName()).append(',');
                    }
                }
            }
        } catch (ReflectiveOperationException | LinkageError e) {
            text.append(e.getClass().getSimpleName());
        }
        outcome = text.toString();
    }

    /** The arguments are how many milliseconds a mutant may take, or zero for any time, and the mutants' numbers. */
    public static void main(String[] args) throws InterruptedException {
        for (int i = 1; i < args.length; i++) {
            int number = Integer.parseInt(args[i]);
            Driver driver = new Driver("Mutant" + Integer.toString(100000 + number).substring(1));
            driver.setDaemon(true);
            driver.start();
            driver.join(Integer.parseInt(args[0]));
            driver.setPriority(MIN_PRIORITY);
            if (driver.outcome != null) {
                System.out.println(number + " " + driver.outcome);
            }
        }
    }
}
