import java.util.function.Supplier;

/** Loaded while the program runs. It is never on the class path. */
public class Plugin implements Supplier<String> {
    private static int made;

    public Plugin() {
        made++;
    }

    @Override
    public String get() {
        Supplier<String> lambda = () -> "plugin " + made + " " + Host.Api.name();
        return lambda.get();
    }

    public static class Calls implements Runnable {
        @Override public void run() { Host.Api.take(new Host.Shared()); }
    }

    public static class Reads implements Runnable {
        @Override public void run() { new Host.Shared(); System.out.println(Host.Api.shared.getClass().getName()); }
    }

    public static class Overrides extends Host.Api implements Runnable {
        @Override public void accept(Host.Shared shared) { shared.toString(); }
        @Override public void run() { new Host.Shared(); }
    }

    public static class Pries implements Runnable {
        @Override public void run() { System.out.println(Host.Api.packagePrivate); }
    }
}
