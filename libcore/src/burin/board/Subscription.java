package burin.board;

/** A listener or a timer that is running. */
public interface Subscription extends AutoCloseable {
    /** Stops it. A call that has begun may still finish. */
    @Override
    void close();
}
