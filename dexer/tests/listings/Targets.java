class Target {
    static Object shared = new Object();
    private final int size = hashCode();

    @Deprecated
    public static native int fromNative();

    synchronized void toNative() {}

    protected void work() {
        Runnable task = () -> {};
    }
}

class Reinitialised {
    static Object value = new Object();
}

class Replaced {
    int old;
}
