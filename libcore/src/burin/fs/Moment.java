package burin.fs;

/** A time, as seconds since the start of 1970 and the nanoseconds that are left. */
public record Moment(long seconds, int nanos) {
    static final Moment ZERO = new Moment(0, 0);

    /** The moment that is so many milliseconds after the start of 1970. */
    public static Moment ofMillis(long millis) {
        return new Moment(Math.floorDiv(millis, 1000), Math.floorMod(millis, 1000) * 1_000_000);
    }

    /** The opposite of {@link #ofMillis}. */
    public long millis() {
        return seconds * 1000 + nanos / 1_000_000;
    }
}
