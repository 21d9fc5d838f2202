// heap: 16m
import java.lang.ref.WeakReference;
import java.util.concurrent.ConcurrentHashMap;

/**
 * Threads pass tokens around old objects while the marker runs, in each way that a reference can be stored. A token is
 * only ever in one place, so a barrier that misses a move loses it. The argument is the number of rounds.
 */
public class SharedMutation {
    static final int THREADS = 4;
    static final int SHELVES = 48;
    static final int SLOTS = 160;

    static final class Token {
        final int id;
        final int[] proof;

        Token(int id) {
            this.id = id;
            proof = new int[] {~id};
        }

        int checked() {
            if (proof.length != 1 || proof[0] != ~id) {
                throw new AssertionError("token " + id + " is damaged");
            }
            return id;
        }
    }

    static final class Shelf {
        Token plain;
        volatile Token shared;
        final Token[] row = new Token[SLOTS];
        WeakReference<Token> cached = new WeakReference<>(null);
        Token pinned;
        String name;
    }

    static final Shelf[] shelves = new Shelf[SHELVES];
    static final ConcurrentHashMap<Integer, Token> map = new ConcurrentHashMap<>();
    static volatile Object ballast;

    /** Exchanges what the thread has in its hands for something on a shelf. */
    static void trade(Token[] hands, int number, int way, int slot) {
        Shelf shelf = shelves[number];
        Token given = hands[0];
        synchronized (shelf) {
            switch (way) {
                case 0 -> { hands[0] = shelf.plain; shelf.plain = given; }
                case 1 -> { hands[0] = shelf.shared; shelf.shared = given; }
                case 2 -> { hands[0] = shelf.row[slot]; shelf.row[slot] = given; }
                case 3 -> hands[0] = map.put(number, given);
                case 4 -> { hands[0] = map.remove(number); map.put(number, given); }
                case 5 -> {
                    Token[] taken = new Token[hands.length];
                    int at = Math.min(slot, SLOTS - hands.length);
                    System.arraycopy(shelf.row, at, taken, 0, hands.length);
                    System.arraycopy(hands, 0, shelf.row, at, hands.length);
                    System.arraycopy(taken, 0, hands, 0, hands.length);
                }
                // These two let go of an object, and later get it back from where it is held weakly.
                case 6 -> {
                    if (shelf.pinned != null) {
                        shelf.pinned.checked();
                        shelf.pinned = null;
                    } else if ((shelf.pinned = shelf.cached.get()) == null) {
                        shelf.cached = new WeakReference<>(shelf.pinned = new Token(-number));
                    }
                }
                default -> {
                    String name = "shelf " + number;
                    if (shelf.name != null && shelf.name != name.intern()) {
                        throw new AssertionError(name + " was interned twice");
                    }
                    shelf.name = shelf.name == null ? name.intern() : null;
                }
            }
        }
    }

    static void work(Token[] hands, int seed, int rounds) {
        for (int round = 0; round < rounds; round++) {
            // This is big enough to start out old, so a few of them start a cycle.
            ballast = new byte[300_000];
            for (int move = 0; move < 60; move++) {
                seed = seed * 1_103_515_245 + 12_345;
                trade(hands, (seed >>> 8) % SHELVES, seed >>> 29, (seed >>> 16) % SLOTS);
                hands[0] = move % 16 == 0 ? new Token(hands[0].checked()) : hands[0];
            }
            Thread.yield();
        }
    }

    public static void main(String[] args) throws Exception {
        int rounds = args.length > 0 ? Integer.parseInt(args[0]) : 40;
        int made = 0;
        for (int number = 0; number < SHELVES; number++) {
            Shelf shelf = shelves[number] = new Shelf();
            shelf.plain = new Token(made++);
            shelf.shared = new Token(made++);
            map.put(number, new Token(made++));
            for (int slot = 0; slot < SLOTS; slot++) {
                shelf.row[slot] = new Token(made++);
            }
        }
        Token[][] hands = new Token[THREADS][5];
        Thread[] threads = new Thread[THREADS];
        for (int i = 0; i < THREADS; i++) {
            Token[] own = hands[i];
            for (int hand = 0; hand < own.length; hand++) {
                own[hand] = new Token(made++);
            }
            int seed = made;
            threads[i] = new Thread(() -> work(own, seed, rounds));
            threads[i].setUncaughtExceptionHandler((thread, failure) -> System.out.println(failure));
            threads[i].start();
        }
        for (Thread thread : threads) {
            thread.join();
        }

        int[] seen = new int[made];
        for (Token[] own : hands) {
            count(seen, own);
        }
        for (int number = 0; number < SHELVES; number++) {
            count(seen, shelves[number].row);
            count(seen, shelves[number].plain, shelves[number].shared, map.get(number));
        }
        int once = 0;
        for (int times : seen) {
            once += times == 1 ? 1 : 0;
        }
        System.out.println(once + " of " + made + " tokens are in exactly one place");
    }

    static void count(int[] seen, Token... tokens) {
        for (Token token : tokens) {
            seen[token.checked()]++;
        }
    }
}
