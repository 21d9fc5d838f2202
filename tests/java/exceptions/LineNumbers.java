// keep:
// burin: --leave-as-dex Dex
/** Stack traces name each frame's class, method, file and line, through compiled and interpreted frames in turn. */
public class LineNumbers {
    static class Custom extends RuntimeException {
        Custom() {
            super("custom");
        }
    }

    static int descend(int depth, int kind) {
        if (depth > 0) {
            return 1 + DexFrames.descend(depth - 1, kind);
        }
        int[] none = kind == 0 ? null : new int[0];
        switch (kind) {
            case 0: return none.length;
            case 1: return none[kind];
            case 2: return kind / depth;
            case 3: return ((String) (Object) none).length();
            case 4: return new int[-kind].length;
            default: throw new Custom();
        }
    }

    static void print(Throwable thrown) {
        StringBuilder line = new StringBuilder(thrown.getClass().getName());
        for (StackTraceElement frame : thrown.getStackTrace()) {
            line.append(' ').append(frame.getClassName()).append('.').append(frame.getMethodName());
            line.append(':').append(frame.getLineNumber());
        }
        System.out.println(line);
    }

    public static void main(String[] args) {
        for (int depth = 2; depth <= 3; depth++) {
            for (int kind = 0; kind < 6; kind++) {
                try {
                    descend(depth, kind);
                } catch (RuntimeException e) {
                    print(e);
                }
            }
        }
        Exception outer = new Exception("outer", DexFrames.caught());
        outer.addSuppressed(new Custom());
        outer.printStackTrace(System.out);
    }
}

class DexFrames {
    static int descend(int depth, int kind) {
        if (depth > 0) {
            return 1 + LineNumbers.descend(depth - 1, kind);
        }
        int[] none = kind == 0 ? null : new int[0];
        switch (kind) {
            case 0: return none.length;
            case 1: return none[kind];
            case 2: return kind / depth;
            case 3: return ((String) (Object) none).length();
            case 4: return new int[-kind].length;
            default: throw new LineNumbers.Custom();
        }
    }

    static Throwable caught() {
        try {
            throw new AssertionError(LineNumbers.descend(2, 2));
        } catch (ArithmeticException e) {
            return e;
        }
    }
}
