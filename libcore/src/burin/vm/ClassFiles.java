package burin.vm;

/** Defines classes from class files, which the runtime translates to DEX. Each array must be the caller's own copy. */
public final class ClassFiles {
    private ClassFiles() {}

    /** Defines the class in {@code bytes}, which must have the binary name {@code name} unless that is null. */
    public static native Class<?> define(ClassLoader loader, String name, byte[] bytes);

    /** Defines and links a hidden class, in the nest of {@code mate} unless that is null. */
    public static native Class<?> defineHidden(ClassLoader loader, byte[] bytes, Class<?> mate);
}
