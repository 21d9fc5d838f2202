package burin.patch;

import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/** Marks a class that the dexer merges into a class of the JDK. Every mention of it becomes a mention of the target. */
@Retention(RetentionPolicy.CLASS)
@Target(ElementType.TYPE)
public @interface Patch {
    /** The binary name of the target. */
    String value();

    /** What becomes of the target's static initialiser. */
    Initializer initializer() default Initializer.KEEP;

    /** Whether the target loses every method of its own. */
    boolean dropsMethods() default false;

    /** The ways to combine the target's static initialiser with the patch's. */
    enum Initializer {
        /** The target's stays, and the patch may not have one. */
        KEEP,
        /** The target's is dropped, for the patch's if it has one. */
        REPLACE,
        /** The patch's runs after the target's. */
        APPEND
    }
}
