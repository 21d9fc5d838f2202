// stdin: "first line\ncaf\x{e9} \x{6f22}\r\n\x{0}\x{1}x\x{3}\x{4}\x{1b}no newline"
import java.io.BufferedReader;
import java.io.InputStreamReader;

/** Standard input arrives unchanged, control characters included, and then ends. */
public class StandardInput {
    public static void main(String[] args) throws Exception {
        System.out.println(System.in.read());
        BufferedReader reader = new BufferedReader(new InputStreamReader(System.in, "UTF-8"));
        for (String line; (line = reader.readLine()) != null; ) {
            System.out.println(line.length() + " " + line);
        }
        System.out.println(System.in.read());
    }
}
