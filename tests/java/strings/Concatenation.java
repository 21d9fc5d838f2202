/** String concatenation with every operand type, its marker characters, and text outside Latin-1. */
public class Concatenation {
    public static void main(String[] args) {
        boolean z = args.length == 0;
        byte b = -1; short s = -300; char c = '\u6f22'; int i = Integer.MIN_VALUE; long l = Long.MIN_VALUE;
        float f = 0.1f; double d = 1e-7;
        String none = null;
        Object returnsNull = new Object() { @Override public String toString() { return null; } };
        System.out.println(z + "|" + b + s + c + i + l + f + d + none + returnsNull + (Object) 5L + (char[]) null);
        System.out.println(b + s + "" + b + s + (char) (c + 1) + (c + 1));
        // The compiler's recipe uses these two characters to mark operands and constants.
        String marked = "\u0001" + i + "\u0002" + z + "\u0001\u0002";
        System.out.println(marked.length() + " " + marked.hashCode());
        none += none;
        none += 1.0f;
        int n = 0;
        System.out.println(none + n++ + n++ + (n *= 5) + n);
        String text = "caf\u00e9";
        System.out.println((text + "" == text) + " " + text + "\ud83e\udd80" + text.toUpperCase() + text.indexOf('f'));
        System.out.println(String.format("%5d|%-4s|%08.3f|%x|%c", 42, z, Math.PI, -1L, c));
    }
}
