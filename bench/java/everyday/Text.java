import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedReader;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.OutputStreamWriter;
import java.io.Writer;
import java.time.LocalDateTime;
import java.time.format.DateTimeFormatter;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Strings and charsets. */
final class Text {
    private static final String LINE =
            "GET /shop/items?page=12&sort=price HTTP/1.1 200 5120 Mozilla/5.0 (X11; Linux)\n";
    private static final String PAGE = LINE.repeat(50) + "the end!";
    private static final String GREEK =
            (LINE + "\u03ba\u03b1\u03bb\u03b7\u03bc\u03ad\u03c1\u03b1 ").repeat(20) + "end!";

    private Text() {}

    static final class Concatenation implements Everyday.Row {
        @Override
        public Long call() {
            long sum = 0;
            for (int i = 0; i < 20_000; i++) {
                sum += ("item " + i + " of " + sum + ':' + (i % 2 == 0)).length();
            }
            return sum;
        }
    }

    static final class Search implements Everyday.Row {
        @Override
        public Long call() {
            long sum = 0;
            for (int i = 0; i < 600; i++) {
                sum += PAGE.indexOf('!', i & 7) + PAGE.indexOf("the end", i & 7);
                sum += GREEK.indexOf('!', i & 7) + GREEK.indexOf("end!", i & 7);
            }
            return sum;
        }
    }

    static final class LongStrings implements Everyday.Row {
        @Override
        public Long call() {
            long sum = 0;
            for (int i = 0; i < 500; i++) {
                String page = new String(PAGE.toCharArray());
                String greek = new String(GREEK.toCharArray());
                sum += page.compareTo(PAGE) + greek.compareTo(GREEK) + (page.equals(PAGE) ? page.hashCode() : 0);
            }
            return sum;
        }
    }

    static final class Utf8 implements Everyday.Row {
        @Override
        public Long call() {
            long sum = 0;
            for (int i = 0; i < 400; i++) {
                sum += new String(PAGE.getBytes(UTF_8), UTF_8).length();
                sum += new String(GREEK.getBytes(UTF_8), UTF_8).length();
            }
            return sum;
        }
    }

    static final class ReadersAndWriters implements Everyday.Row {
        @Override
        public Long call() throws IOException {
            ByteArrayOutputStream bytes = new ByteArrayOutputStream();
            try (Writer writer = new OutputStreamWriter(bytes, UTF_8)) {
                for (int i = 0; i < 150; i++) {
                    writer.write(PAGE);
                }
            }
            return new BufferedReader(new InputStreamReader(new ByteArrayInputStream(bytes.toByteArray()), UTF_8))
                    .lines().count();
        }
    }

    static final class Editing implements Everyday.Row {
        @Override
        public Long call() {
            long sum = 0;
            for (int i = 0; i < 2_000; i++) {
                String[] words = LINE.toLowerCase(Locale.ROOT).replace("shop", "store").trim().split(" ");
                sum += String.join(",", words).length() + (words[0].equalsIgnoreCase("GET") ? 1 : 0);
            }
            return sum;
        }
    }

    static final class Format implements Everyday.Row {
        @Override
        public Long call() {
            long sum = 0;
            for (int i = 0; i < 600; i++) {
                sum += String.format(Locale.ROOT, "%s: %5d %08x %.2f", "row", i, i * 77, i / 7.0).hashCode();
            }
            return sum;
        }
    }

    static final class Regex implements Everyday.Row {
        private static final Pattern PARAMETER = Pattern.compile("[?&](\\w+)=([^& ]*)");

        @Override
        public Long call() {
            long sum = 0;
            for (int i = 0; i < 30; i++) {
                for (Matcher matcher = PARAMETER.matcher(PAGE); matcher.find();) {
                    sum += matcher.group(2).length();
                }
            }
            return sum;
        }
    }

    static final class Dates implements Everyday.Row {
        @Override
        public Long call() {
            LocalDateTime time = LocalDateTime.of(2020, 1, 1, 0, 0);
            for (int i = 0; i < 600; i++) {
                time = LocalDateTime.parse(DateTimeFormatter.ISO_LOCAL_DATE_TIME.format(time.plusSeconds(98_765)));
            }
            return (long) time.hashCode();
        }
    }
}
