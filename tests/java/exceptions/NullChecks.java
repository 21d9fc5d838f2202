/** Every use of null throws, after its operands are evaluated, and even where the result is unused or far away. */
public class NullChecks {
    static int effects;
    int number; long wide; volatile double shared; Object reference;

    void virtual(int argument) {}
    final void unused() {}
    private int direct() { return 1; }

    static int effect() {
        return ++effects;
    }

    static void use(int way, NullChecks object, Runnable task, long[] longs, Object[] objects, Error error) {
        switch (way) {
            case 0 -> { int dead = object.number; }
            case 1 -> object.wide = effect();
            case 2 -> object.shared++;
            case 3 -> object.reference = task;
            case 4 -> object.virtual(effect());
            case 5 -> object.unused();
            case 6 -> effects += object.direct();
            case 7 -> task.run();
            case 8 -> effects += longs.length;
            case 9 -> longs[100_000_000] = effect();
            case 10 -> objects[-1] = null;
            case 11 -> longs.clone();
            case 12 -> { synchronized (object) { effect(); } }
            case 13 -> throw error;
            case 14 -> effects += (Integer) null;
            case 15 -> ((NullChecks) null).number = 1;
            default -> object.getClass();
        }
    }

    public static void main(String[] args) {
        long kept = 1;
        double alsoKept = 1;
        for (int way = 0; way <= 16; way++) {
            try {
                kept *= 3;
                alsoKept /= 2;
                use(way, null, null, null, null, null);
                System.out.println(way + " did not throw");
            } catch (NullPointerException e) {
                System.out.println(way + " line " + e.getStackTrace()[0].getLineNumber() + ", effects " + effects);
            }
        }
        System.out.println(kept + " " + alsoKept);
        try {
            use(1, null, null, null, null, null);
        } catch (NullPointerException e) {
            System.out.println("names the field: " + e.getMessage().contains("wide"));
        }
        try {
            use(4, null, null, null, null, null);
        } catch (NullPointerException e) {
            System.out.println("names the method: " + e.getMessage().contains("virtual"));
        }
    }
}
