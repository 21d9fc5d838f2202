class Handlers {
    static native Object next();

    static native synchronized void locksInTheRuntime();

    static String keepsTheOldValue() {
        String value = "old";
        try {
            value = (String) next();
        } catch (ClassCastException | IllegalStateException e) {
            return value;
        }
        return value.trim();
    }

    static int nothingThrows(int x) {
        try {
            return x + 1;
        } catch (RuntimeException e) {
            return -1;
        }
    }

    synchronized int instance(int x) {
        try {
            return 10 / x;
        } catch (ArithmeticException e) {
            return hashCode();
        }
    }

    static synchronized void onTheClass() {
        next();
    }

    static void block(Object lock) {
        synchronized (lock) {
            next();
        }
    }
}
