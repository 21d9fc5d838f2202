package burin.patch;

import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/** Gives a new body to the target's method or constructor of the same name and descriptor. */
@Retention(RetentionPolicy.CLASS)
@Target({ElementType.METHOD, ElementType.CONSTRUCTOR})
public @interface Replace {
    /** If not empty, the original stays as a private method of this name. */
    String keepAs() default "";

    /** If not empty, the name to go by in a JDK that has no method of this one. */
    String formerly() default "";
}
