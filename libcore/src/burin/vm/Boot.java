package burin.vm;

import java.util.Properties;
import jdk.internal.misc.SignalPatch;
import jdk.internal.misc.VM;

/**
 * The life of the class library, as the runtime drives it.
 *
 * <p>{@link #prepare} runs once, while the boot image is built, and does what a JVM does each time it starts. So all
 * that is left for the board is to claim the main thread and apply the command line.
 */
public final class Boot {
    /** The errors that the runtime copies when it has no room to run a constructor. */
    private static Throwable stackOverflow;
    private static Throwable outOfMemory;

    /** The JDK's feature release, such as 21. The runtime reads it too. */
    public static int release;

    static ThreadPatch mainThread;
    /** What the main thread becomes once it has ended, to wait for the others and run the shutdown hooks. */
    private static ThreadPatch lastThread;
    /** What the runtime's thread is known as while it hands over a signal. */
    private static ThreadPatch signalThread;

    /** Whether {@code -ea} was given. */
    public static boolean assertionsEnabled;

    private Boot() {}

    private static void prepare() throws ReflectiveOperationException {
        release = Integer.parseInt(VersionPropsPatch.VERSION_SPECIFICATION);
        stackOverflow = ThrowablePatch.untraced(new StackOverflowError());
        outOfMemory = ThrowablePatch.untraced(new OutOfMemoryError("Java heap space"));

        mainThread = new ThreadPatch(ThreadGroupPatch.createMain());
        mainThread.adopt();
        // ReflectionFactory copies a secret that this class shares, and nothing in the JDK orders the two.
        Class.forName("java.lang.reflect.AccessibleObject", true, null);
        // From JDK 21 on, the first phase uses this one's secret without asking for it.
        Class.forName("java.lang.ref.Reference", true, null);
        SystemPatch.initPhase1();
        Modules.define();
        VM.initLevel(3);
        Loaders.prepare();
        VM.initLevel(4);
        Thread.currentThread().setContextClassLoader(ClassLoader.getSystemClassLoader());

        Properties properties = SystemProperties.watch();
        Daemons.prepare();
        lastThread = ThreadPatch.of(new Thread("DestroyJavaVM"));
        Thread dispatcher = new Thread("Signal Dispatcher");
        dispatcher.setDaemon(true);
        signalThread = ThreadPatch.of(dispatcher);
        Preload.run();
        System.setProperties(properties);
    }

    private static void beforeMain(String[] properties, String[] grants, boolean assertions) {
        mainThread.adopt();
        assertionsEnabled = assertions;
        if (properties.length > 0) {
            SystemProperties.apply(properties);
        }
        if (ModulePath.exists()) {
            ModulePath.define();
        }
        for (String grant : grants) {
            Modules.grant(grant);
        }
    }

    private static void afterMain(Throwable uncaught) {
        mainThread.end(uncaught);
        lastThread.adopt();
        ThreadPatch.joinAllButDaemons();
        ShutdownPatch.shutdown();
        ShutdownPatch.halt(uncaught == null ? 0 : 1);
    }

    /** Returns false if the signal is to end the program at once. */
    private static boolean onSignal(int number) {
        signalThread.adopt();
        try {
            return SignalPatch.receive(number);
        } finally {
            signalThread.markEnded();
        }
    }

    private static void afterThread(Throwable uncaught) {
        ThreadPatch.of(Thread.currentThread()).end(uncaught);
    }
}
