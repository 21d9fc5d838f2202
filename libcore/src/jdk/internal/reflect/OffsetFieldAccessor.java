package jdk.internal.reflect;

import burin.patch.Only;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import jdk.internal.misc.Unsafe;

/**
 * Reads and writes a field through {@code Unsafe}, where the JDK would build two method handles for it. Every access is
 * volatile, which costs little beside the checks.
 */
@Only({21, 25})
final class OffsetFieldAccessor implements FieldAccessor {
    private static final Unsafe UNSAFE = Unsafe.getUnsafe();

    /** The descriptors of the numeric types. Each widens to the later ones, except that nothing widens to char. */
    private static final String WIDENING = "BSCIJFD";

    private final Field field;
    private final boolean isReadOnly;
    private final boolean isStatic;
    private final long offset;

    /** The first letter of the descriptor of the field's type. */
    private final char kind;

    OffsetFieldAccessor(Field field, boolean isReadOnly) {
        UNSAFE.ensureClassInitialized(field.getDeclaringClass());
        this.field = field;
        this.isReadOnly = isReadOnly;
        isStatic = Modifier.isStatic(field.getModifiers());
        offset = isStatic ? UNSAFE.staticFieldOffset(field) : UNSAFE.objectFieldOffset(field);
        kind = field.getType().isPrimitive() ? field.getType().descriptorString().charAt(0) : 'L';
    }

    private static boolean widens(char from, char to) {
        return from == to
                || to != 'C' && WIDENING.indexOf(from) >= 0 && WIDENING.indexOf(to) > WIDENING.indexOf(from);
    }

    private static char kindOf(Object box) {
        return box instanceof Integer ? 'I' : box instanceof Long ? 'J' : box instanceof Boolean ? 'Z'
                : box instanceof Double ? 'D' : box instanceof Float ? 'F' : box instanceof Character ? 'C'
                : box instanceof Short ? 'S' : box instanceof Byte ? 'B' : 'L';
    }

    private static Number numberIn(Object box) {
        return box instanceof Character letter ? Integer.valueOf(letter) : (Number) box;
    }

    /** Whether {@code object} has the field. It throws if that takes an object, and there is none. */
    private boolean isIn(Object object) {
        return isStatic || field.getDeclaringClass().isAssignableFrom(object.getClass());
    }

    private Object base(Object object) {
        return isStatic ? field.getDeclaringClass() : object;
    }

    private String name() {
        return field.getDeclaringClass().getName() + "." + field.getName();
    }

    private String cannot(String verb, String rest) {
        String modifiers = (isStatic ? " static" : "") + (Modifier.isFinal(field.getModifiers()) ? " final" : "");
        return "Can not " + verb + modifiers + " " + field.getType().getName() + " field " + name() + rest;
    }

    /** {@code primitive} is the type that the caller passed {@code value} as, or null. */
    private String cannotSet(Object value, String primitive) {
        String plain = value == null ? "null value" : value.getClass().getName();
        return cannot("set", " to " + (primitive == null ? plain : "(" + primitive + ")" + value));
    }

    @Override
    public Object get(Object object) {
        if (!isIn(object)) {
            throw new IllegalArgumentException(cannot("get", " on " + object.getClass().getName()));
        }
        Object base = base(object);
        return switch (kind) {
            case 'Z' -> UNSAFE.getBooleanVolatile(base, offset);
            case 'B' -> UNSAFE.getByteVolatile(base, offset);
            case 'C' -> UNSAFE.getCharVolatile(base, offset);
            case 'S' -> UNSAFE.getShortVolatile(base, offset);
            case 'I' -> UNSAFE.getIntVolatile(base, offset);
            case 'J' -> UNSAFE.getLongVolatile(base, offset);
            case 'F' -> UNSAFE.getFloatVolatile(base, offset);
            case 'D' -> UNSAFE.getDoubleVolatile(base, offset);
            default -> UNSAFE.getReferenceVolatile(base, offset);
        };
    }

    private Object getAs(Object object, char wanted, String primitive) {
        if (!widens(kind, wanted)) {
            throw new IllegalArgumentException("Attempt to get " + field.getType().getName() + " field \"" + name()
                    + "\" with illegal data type conversion to " + primitive);
        }
        return get(object);
    }

    @Override
    public void set(Object object, Object value) throws IllegalAccessException {
        if (!isIn(object)) {
            throw new IllegalArgumentException(cannotSet(object, null));
        } else if (isReadOnly) {
            throw new IllegalAccessException(cannotSet(value, null));
        } else if (kind == 'L' ? value != null && !field.getType().isInstance(value) : !widens(kindOf(value), kind)) {
            throw new IllegalArgumentException(cannotSet(value, null));
        }
        store(base(object), value);
    }

    private void setAs(Object object, Object value, String primitive) throws IllegalAccessException {
        if (!widens(kindOf(value), kind)) {
            throw new IllegalArgumentException(cannotSet(value, primitive));
        } else if (!isIn(object)) {
            throw new IllegalArgumentException(
                    isReadOnly ? cannotSet(object, null) : cannot("set", " on " + object.getClass().getName()));
        } else if (isReadOnly) {
            throw new IllegalAccessException(cannotSet(widened(value), field.getType().getName()));
        }
        store(base(object), value);
    }

    /** A value that widens to the field's type, in that type's box. */
    private Object widened(Object value) {
        return switch (kind) {
            case 'S' -> numberIn(value).shortValue();
            case 'I' -> numberIn(value).intValue();
            case 'J' -> numberIn(value).longValue();
            case 'F' -> numberIn(value).floatValue();
            case 'D' -> numberIn(value).doubleValue();
            default -> value;
        };
    }

    private void store(Object base, Object given) {
        Object value = widened(given);
        switch (kind) {
            case 'Z' -> UNSAFE.putBooleanVolatile(base, offset, (boolean) value);
            case 'B' -> UNSAFE.putByteVolatile(base, offset, (byte) value);
            case 'C' -> UNSAFE.putCharVolatile(base, offset, (char) value);
            case 'S' -> UNSAFE.putShortVolatile(base, offset, (short) value);
            case 'I' -> UNSAFE.putIntVolatile(base, offset, (int) value);
            case 'J' -> UNSAFE.putLongVolatile(base, offset, (long) value);
            case 'F' -> UNSAFE.putFloatVolatile(base, offset, (float) value);
            case 'D' -> UNSAFE.putDoubleVolatile(base, offset, (double) value);
            default -> UNSAFE.putReferenceVolatile(base, offset, value);
        }
    }

    @Override
    public boolean getBoolean(Object object) {
        return (boolean) getAs(object, 'Z', "boolean");
    }

    @Override
    public byte getByte(Object object) {
        return (byte) getAs(object, 'B', "byte");
    }

    @Override
    public char getChar(Object object) {
        return (char) getAs(object, 'C', "char");
    }

    @Override
    public short getShort(Object object) {
        return numberIn(getAs(object, 'S', "short")).shortValue();
    }

    @Override
    public int getInt(Object object) {
        return numberIn(getAs(object, 'I', "int")).intValue();
    }

    @Override
    public long getLong(Object object) {
        return numberIn(getAs(object, 'J', "long")).longValue();
    }

    @Override
    public float getFloat(Object object) {
        return numberIn(getAs(object, 'F', "float")).floatValue();
    }

    @Override
    public double getDouble(Object object) {
        return numberIn(getAs(object, 'D', "double")).doubleValue();
    }

    @Override
    public void setBoolean(Object object, boolean value) throws IllegalAccessException {
        setAs(object, value, "boolean");
    }

    @Override
    public void setByte(Object object, byte value) throws IllegalAccessException {
        setAs(object, value, "byte");
    }

    @Override
    public void setChar(Object object, char value) throws IllegalAccessException {
        setAs(object, value, "char");
    }

    @Override
    public void setShort(Object object, short value) throws IllegalAccessException {
        setAs(object, value, "short");
    }

    @Override
    public void setInt(Object object, int value) throws IllegalAccessException {
        setAs(object, value, "int");
    }

    @Override
    public void setLong(Object object, long value) throws IllegalAccessException {
        setAs(object, value, "long");
    }

    @Override
    public void setFloat(Object object, float value) throws IllegalAccessException {
        setAs(object, value, "float");
    }

    @Override
    public void setDouble(Object object, double value) throws IllegalAccessException {
        setAs(object, value, "double");
    }
}
