package jdk.internal.reflect;

/** The constants that the annotations of one class refer to. DEX has no constant pool, so it holds nothing else. */
public final class ConstantPool {
    private final Class<?> owner;
    private volatile Object[] constants;

    /** The pool of a class. It is filled on first use. */
    public ConstantPool(Class<?> owner) {
        this.owner = owner;
    }

    /** An {@code int}, or anything narrower. */
    public int getIntAt(int index) {
        return at(index, Integer.class);
    }

    /** A {@code long}. */
    public long getLongAt(int index) {
        return at(index, Long.class);
    }

    /** A {@code float}. */
    public float getFloatAt(int index) {
        return at(index, Float.class);
    }

    /** A {@code double}. */
    public double getDoubleAt(int index) {
        return at(index, Double.class);
    }

    /** A string, a name or a descriptor. */
    public String getUTF8At(int index) {
        return at(index, String.class);
    }

    private <T> T at(int index, Class<T> type) {
        Object[] all = constants;
        if (all == null) {
            constants = all = constantsOf(owner);
        }
        if (index >= all.length || !type.isInstance(all[index])) {
            throw new IllegalArgumentException("Wrong type at constant pool index");
        }
        return type.cast(all[index]);
    }

    private static native Object[] constantsOf(Class<?> owner);
}
