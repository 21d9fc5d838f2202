/** Handler order, finally on every way out, try-with-resources, and the values that a handler sees. */
public class Finally {
    static final StringBuilder log = new StringBuilder();

    record Resource(String name) implements AutoCloseable {
        @Override public void close() {
            log.append("close ").append(name).append(' ');
            throw new IllegalStateException(name);
        }
    }

    static int leave(int way) {
        int value = 1;
        for (int i = 0; i < 2; i++) {
            try {
                try {
                    switch (way) {
                        case 0: return value;
                        case 1: continue;
                        case 2: throw new IllegalArgumentException();
                        case 3: throw new NumberFormatException();
                        case 4: throw new Error();
                        case 5: throw new IllegalStateException();
                        default:
                    }
                    break;
                } catch (NumberFormatException e) {
                    throw new UnsupportedOperationException();
                } catch (IllegalArgumentException | UnsupportedOperationException e) {
                    log.append("inner ");
                } finally {
                    value *= 10;
                    if (way == 5) {
                        return -value;
                    }
                }
            } catch (RuntimeException e) {
                log.append("outer ");
            } finally {
                log.append(value).append(' ');
            }
        }
        return value;
    }

    /** Each statement can throw, and the handler must see what was assigned up to there. */
    static String partial(int[] array, int divisor, Object text) {
        int i = 0; long l = 0; double d = 0; Object o = null;
        try {
            i = 1; l = array.length;
            d = 2.5; i = array[1];
            o = "set"; l = (l << 33) / divisor;
            d = -d; o = (String) text;
            i = i % (divisor - 1);
            return "done";
        } catch (RuntimeException e) {
            return i + " " + l + " " + d + " " + o;
        }
    }

    public static void main(String[] args) {
        for (int way = 0; way <= 6; way++) {
            try {
                log.append(leave(way));
            } catch (Error e) {
                log.append("escaped");
            }
            log.append('\n');
        }
        try (Resource a = new Resource("a"); Resource none = null; Resource b = new Resource("b")) {
            throw new Exception("body");
        } catch (Exception e) {
            log.append(e).append(java.util.Arrays.toString(e.getSuppressed()));
        }
        System.out.println(log);
        int[] two = {8, 9};
        System.out.println(String.join("\n", partial(null, 0, 0), partial(new int[1], 0, 0), partial(two, 0, 0),
                partial(two, 1, 0), partial(two, 1, "text"), partial(two, 2, null)));
    }
}
