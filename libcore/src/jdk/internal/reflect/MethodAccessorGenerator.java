package jdk.internal.reflect;

/** Of the accessors that the JDK generates as class files, only this one has no native counterpart to fall back on. */
final class MethodAccessorGenerator {
    /** An accessor that allocates {@code allocated} and runs a constructor of its superclass {@code declaring}. */
    public SerializationConstructorAccessorImpl generateSerializationConstructor(
            Class<?> allocated, Class<?>[] parameters, Class<?>[] exceptions, int modifiers, Class<?> declaring) {
        try {
            return new SuperConstructorAccessor(allocated, declaring.getDeclaredConstructor(parameters));
        } catch (NoSuchMethodException impossible) {
            throw new InternalError(impossible);
        }
    }
}
