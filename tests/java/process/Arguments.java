// options: -ea -Dplain=value "-Dspaced=a b=c" -Dempty
// args: one "two words" "" --tier=switch -- "it's \"quoted\"" \\ $HOME,%s "\x{6f22}\n"
/** Arguments, properties and -ea reach the program as they were typed. */
public class Arguments {
    public static void main(String[] args) {
        for (String argument : args) {
            System.out.println("[" + argument + "]");
        }
        for (String key : new String[] {"plain", "spaced", "empty", "absent"}) {
            System.out.println(key + " [" + System.getProperty(key) + "]");
        }
        try {
            assert args.length == 0 : "assertions are on";
        } catch (AssertionError e) {
            System.out.println(e.getMessage());
        }
    }
}
