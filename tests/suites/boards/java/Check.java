import java.util.Objects;

class Check {
    interface Action {
        void run() throws Exception;
    }

    static void equal(Object actual, Object expected) {
        if (!Objects.deepEquals(actual, expected)) {
            throw new AssertionError(java.util.Arrays.deepToString(new Object[] {actual, "is not", expected}));
        }
    }

    static void that(boolean condition, String otherwise) {
        if (!condition) {
            throw new AssertionError(otherwise);
        }
    }

    static void fails(Class<? extends Exception> type, String message, Action action) {
        try {
            action.run();
        } catch (Exception e) {
            that(type.isInstance(e) && String.valueOf(e.getMessage()).contains(message), "it threw " + e);
            return;
        }
        throw new AssertionError("it did not throw " + type);
    }
}
