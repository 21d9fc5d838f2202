package burin.vm;

/**
 * Stands in for {@code String.format} in a shrunk image where only the library calls it, and only with plain formats.
 *
 * <p>The library words many an exception that way, and the real method leads to regular expressions, dates and locales.
 */
final class PlainFormat {
    private PlainFormat() {}

    /** Knows {@code %s}, {@code %d}, {@code %x} and {@code %X}, with no flags. */
    private static String format(String format, Object[] arguments) {
        StringBuilder text = new StringBuilder();
        int start = 0;
        for (int next = 0, at; (at = format.indexOf('%', start)) >= 0; start = at + 2) {
            text.append(format, start, at);
            append(text, at + 1 < format.length() ? format.charAt(at + 1) : '%', arguments[next++]);
        }
        return text.append(format, start, format.length()).toString();
    }

    private static void append(StringBuilder text, char conversion, Object argument) {
        if (conversion == 's' || conversion == 'd') {
            text.append(argument);
        } else if ((conversion == 'x' || conversion == 'X') && argument instanceof Number number) {
            int size = number instanceof Byte ? 8 : number instanceof Short ? 16 : number instanceof Integer ? 32 : 64;
            for (char digit : Long.toHexString(number.longValue() & -1L >>> -size).toCharArray()) {
                text.append(conversion == 'X' && digit >= 'a' ? (char) (digit - 'a' + 'A') : digit);
            }
        } else {
            throw DroppedError.of("java.lang.String.format");
        }
    }
}
