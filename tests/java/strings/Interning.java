// burin: --leave-as-dex Dex
/** Equal literals are one object, whether in the boot image, the app image, or resolved on the board. */
public class Interning {
    static String fresh(String start, String end) {
        return new StringBuilder(start).append(end).toString();
    }

    public static void main(String[] args) {
        System.out.println(("true" == String.valueOf(true)) + " " + (DexLiterals.shared() == "shared"));
        String copy = fresh("sha", "red");
        System.out.println((copy == "shared") + " " + (copy.intern() == "shared"));
        String first = fresh("resolved ", "late");
        String interned = first.intern();
        System.gc();
        System.out.println((interned == DexLiterals.late()) + " " + (fresh("resolved", " late").intern() == interned));
        String unique = fresh("no such ", "literal");
        System.out.println(unique.intern() == unique);
        for (String text : new String[] {"", "\0", "caf\u00e9", "\u6f22\u5b57", "\ud83e\udd80", "\ud800 alone"}) {
            String rebuilt = new String(text.toCharArray());
            System.out.println(text.length() + " " + text.hashCode() + " " + text.equals(rebuilt) + " "
                    + (rebuilt.intern() == text));
        }
    }
}

class DexLiterals {
    static String shared() { return "shared"; }

    static String late() { return "resolved late"; }
}
