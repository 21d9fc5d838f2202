import java.lang.reflect.*;
import java.util.*;

/** Every way to read and write each type of field, with each kind of value and of receiver, and its message. */
public class FieldAccess {
    boolean z;
    byte b;
    char c = 'c';
    short s;
    volatile int i;
    long j;
    float f;
    double d;
    CharSequence text;
    final long fixed = Long.parseLong("5");
    static float shared;
    static final Object CONSTANT = List.of();

    interface Access {
        Object on(Field field, Object receiver) throws IllegalAccessException;
    }

    interface Store {
        void on(Field field, Object receiver) throws IllegalAccessException;
    }

    static Access store(Store store) {
        return (field, receiver) -> {
            store.on(field, receiver);
            return field.get(receiver);
        };
    }

    public static void main(String[] args) throws Exception {
        List<Access> accesses = new ArrayList<>(List.of(Field::get, Field::getBoolean, Field::getByte, Field::getChar,
                Field::getShort, Field::getInt, Field::getLong, Field::getFloat, Field::getDouble,
                store((f, o) -> f.setBoolean(o, true)), store((f, o) -> f.setByte(o, (byte) -2)),
                store((f, o) -> f.setChar(o, 'x')), store((f, o) -> f.setShort(o, (short) -300)),
                store((f, o) -> f.setInt(o, 16777217)), store((f, o) -> f.setLong(o, -1L << 40)),
                store((f, o) -> f.setFloat(o, 0.1f)), store((f, o) -> f.setDouble(o, 0.1))));
        for (Object value : new Object[] {null, "text", false, (byte) 1, 'y', (short) 2, 3, 4L, 5f, 6.0}) {
            accesses.add(store((f, o) -> f.set(o, value)));
        }
        for (String name : "z b c s i j f d text fixed shared CONSTANT".split(" ")) {
            Field field = FieldAccess.class.getDeclaredField(name);
            for (Object receiver : new Object[] {new FieldAccess(), "stranger", null}) {
                StringBuilder line = new StringBuilder(name);
                for (Access access : accesses) {
                    try {
                        line.append('|').append(access.on(field, receiver));
                    } catch (NullPointerException e) {
                        line.append("null receiver");
                    } catch (IllegalArgumentException | IllegalAccessException e) {
                        line.append(e);
                    }
                }
                System.out.println(line);
            }
        }
    }
}
