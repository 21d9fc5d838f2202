package burin.vm;

/**
 * Initialises {@code java.lang.invoke} offline, and the classes whose initialisers do little but look up a
 * {@code VarHandle}. Those that count the processors are left to the board.
 */
final class Handles {
    /** In the form that {@link Preload} has. */
    private static final String CLASSES = """
        java.lang.invoke MethodHandles MethodHandleImpl MethodHandleNatives Linker Invokers BootstrapMethodInvoker
        java.lang.invoke LambdaForm LambdaFormEditor DirectMethodHandle DelegatingMethodHandle SimpleMethodHandle
        java.lang.invoke BoundValues$Getter MethodHandleImpl$ArrayAccessor MethodHandleImpl$Makers
        sun.invoke.util ValueConversions
        sun.security.provider ByteArrayAccess$LE ByteArrayAccess$BE
        java.util.concurrent.atomic AtomicBoolean AtomicReference AtomicMarkableReference AtomicStampedReference
        java.util.concurrent.atomic AtomicIntegerArray AtomicLongArray AtomicReferenceArray Striped64$Cell
        java.util.concurrent ConcurrentLinkedQueue ConcurrentLinkedDeque ConcurrentSkipListMap PriorityBlockingQueue
        java.util.concurrent FutureTask ForkJoinTask CountedCompleter ForkJoinPool$WorkQueue LinkedTransferQueue
        """;

    private Handles() {}

    static void prepare() throws ClassNotFoundException {
        Preload.initialize(CLASSES);
    }
}
