package support;

/** Runs the generated programs whose packages its arguments name, and prints one line for each. */
public final class Driver {
    private Driver() {}

    public static void main(String[] args) throws ReflectiveOperationException {
        for (String name : args) {
            Probe.start(name);
            ((Runnable) Class.forName(name + ".Main").getConstructor().newInstance()).run();
            System.out.println(Probe.finish());
        }
    }
}
