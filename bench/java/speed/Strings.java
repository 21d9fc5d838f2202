import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Text: splitting, searching, replacing, building, numbers both ways, encoding, sorting, and a regular expression. */
public class Strings {
    private static final Pattern SETTING = Pattern.compile("([a-z]+)=(\\d+)");

    static String titleCase(String line) {
        StringBuilder title = new StringBuilder();
        for (String word : line.split(" ")) {
            title.append(Character.toUpperCase(word.charAt(0))).append(word, 1, word.length()).append(' ');
        }
        return title.toString().trim();
    }

    static int vowels(String line) {
        int count = 0;
        for (int i = 0; i < line.length(); i++) {
            if ("aeiou".indexOf(line.charAt(i)) >= 0) {
                count++;
            }
        }
        return count;
    }

    static long edit(String text) {
        String[] lines = text.split("\n");
        StringBuilder log = new StringBuilder();
        long sum = 0;
        for (int number = 0; number < lines.length; number++) {
            String line = lines[number];
            String title = titleCase(line);
            sum += title.hashCode() + line.replace("ra", "\u00e9").toUpperCase(Locale.ROOT).hashCode();
            sum += line.indexOf("stotur") + (title.equalsIgnoreCase(line) ? 1 : 0) + (line.endsWith("an.") ? 1 : 0);
            log.append(line.substring(0, line.indexOf(' ')) + "=" + number * vowels(line) + "; ");
            if (number % 50 == 0) {
                log.append(String.format("[%5d %-12.12s] ", number, title));
            }
        }
        for (Matcher setting = SETTING.matcher(log); setting.find(); ) {
            sum += setting.group(1).length() * Long.parseLong(setting.group(2));
        }
        Arrays.sort(lines);
        String sorted = String.join("\u2192", lines);
        String decoded = new String(sorted.getBytes(StandardCharsets.UTF_8), StandardCharsets.UTF_8);
        return sum + (decoded.equals(sorted) ? decoded.hashCode() : 0);
    }

    public static void main(String[] args) throws Exception {
        String text = Prose.text(3000);
        Iterations.run(args, () -> edit(text));
    }
}
