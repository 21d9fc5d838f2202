class Sugar {
    record Point(int x, double y, String name) {}

    static String concatenate(byte b, Integer boxed, long n, String s) {
        return "b=" + b + boxed + ',' + n + "\u0001" + s + "\ud800\0";
    }

    static int classify(Object value) {
        return switch (value) {
            case String s && s.isEmpty() -> 0;
            case Number n -> 1;
            default -> 2;
        };
    }

    static int state(Thread.State state) {
        return switch (state) {
            case NEW -> 0;
            case Thread.State other -> 1;
        };
    }
}
