import java.util.ArrayList;
import java.util.List;
import java.util.Random;

/** Made-up text for the benchmarks to work on. As in a real language, a few words are common and most are rare. */
final class Prose {
    private static final String[] SYLLABLES =
            "an bur cal de en fi gra ho in ju ker lo mi nor os pe qui ra sto tur ul ve wes yo".split(" ");

    private Prose() {}

    static List<String> words(int count) {
        Random random = new Random(1);
        String[] vocabulary = new String[4000];
        for (int i = 0; i < vocabulary.length; i++) {
            StringBuilder word = new StringBuilder();
            for (int syllables = 1 + random.nextInt(4); syllables > 0; syllables--) {
                word.append(SYLLABLES[random.nextInt(SYLLABLES.length)]);
            }
            vocabulary[i] = word.toString();
        }
        List<String> words = new ArrayList<>();
        while (words.size() < count) {
            words.add(vocabulary[random.nextInt(1 + random.nextInt(1 + random.nextInt(vocabulary.length)))]);
        }
        return words;
    }

    /** Lines of ten words. */
    static String text(int lines) {
        List<String> words = words(10 * lines);
        StringBuilder text = new StringBuilder();
        for (int start = 0; start < words.size(); start += 10) {
            text.append(String.join(" ", words.subList(start, start + 10))).append(".\n");
        }
        return text.toString();
    }
}
