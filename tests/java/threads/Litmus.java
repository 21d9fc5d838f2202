// cpus: 2 4
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.lang.reflect.Field;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicIntegerArray;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Consumer;
import java.util.function.Predicate;
import sun.misc.Unsafe;

/**
 * Litmus tests of the Java memory model. In each, a few threads race over a fresh state, and one outcome is forbidden.
 * The argument, if there is one, is how many milliseconds the whole run should take.
 */
public class Litmus {
    static final class Frozen {
        final int value;
        final int[] elements;

        Frozen(int value) {
            this.value = value;
            this.elements = new int[] {value};
        }
    }

    static final class Mutable {
        int value;
    }

    static final class State {
        volatile int x, y;
        volatile long wideX, wideY;
        volatile byte narrowX, narrowY;
        volatile double realX, realY;
        volatile Object objectX, objectY;
        final AtomicIntegerArray cells = new AtomicIntegerArray(2);
        int plainX, plainY;
        Frozen frozen;
        volatile Mutable published;
        /** What the threads saw. */
        int a, b, c, d;
    }

    static final VarHandle X, Y;
    static final Unsafe UNSAFE;
    static final long OFFSET_X, OFFSET_Y;
    static final Field FIELD_X, FIELD_Y;

    static {
        try {
            X = MethodHandles.lookup().findVarHandle(State.class, "plainX", int.class);
            Y = MethodHandles.lookup().findVarHandle(State.class, "plainY", int.class);
            Field instance = Unsafe.class.getDeclaredField("theUnsafe");
            instance.setAccessible(true);
            UNSAFE = (Unsafe) instance.get(null);
            OFFSET_X = UNSAFE.objectFieldOffset(State.class.getDeclaredField("plainX"));
            OFFSET_Y = UNSAFE.objectFieldOffset(State.class.getDeclaredField("plainY"));
            FIELD_X = State.class.getDeclaredField("x");
            FIELD_Y = State.class.getDeclaredField("y");
        } catch (ReflectiveOperationException e) {
            throw new AssertionError(e);
        }
    }

    /** No compiler can take these for constants, so their accesses go through the runtime. */
    static VarHandle looseX = X, looseY = Y;

    static volatile int staticX, staticY;
    static final ReentrantLock LOCK = new ReentrantLock();
    static final Object MONITOR = new Object();

    /** The threads meet before each {@code batch} of states. They drift apart in between, which varies the timing. */
    record Test(String name, int batch, Predicate<State> isForbidden, List<Consumer<State>> threads) {}

    static final List<Test> TESTS = new ArrayList<>();
    static final int BATCH = 200;

    @SafeVarargs
    static void test(String name, int batch, Predicate<State> isForbidden, Consumer<State>... threads) {
        TESTS.add(new Test(name, batch, isForbidden, List.of(threads)));
    }

    /** Each thread writes one variable and reads the other. One of them must see the other's write. */
    static void storeBuffering(String kind, Consumer<State> first, Consumer<State> second) {
        test("store buffering, " + kind, BATCH, s -> s.a == 0 && s.b == 0, first, second);
    }

    static int reflect(State s, Field written, Field read) {
        try {
            written.setInt(s, 1);
            return read.getInt(s);
        } catch (IllegalAccessException e) {
            throw new AssertionError(e);
        }
    }

    /** A waiter that misses its wake-up hangs the test. Two threads inside at once lose an increment. */
    static void underLock(State s) {
        LOCK.lock();
        dawdleAndCount(s);
        LOCK.unlock();
    }

    static void underMonitor(State s) {
        synchronized (MONITOR) {
            dawdleAndCount(s);
        }
    }

    static void dawdleAndCount(State s) {
        int before = s.a;
        for (long i = System.nanoTime() % 601; i > 0; i--) {
            s.c = s.c * 31 + (int) i;
        }
        s.a = before + 1;
    }

    static void define() {
        storeBuffering("int", s -> { s.x = 1; s.a = s.y; }, s -> { s.y = 1; s.b = s.x; });
        storeBuffering("long", s -> { s.wideX = 1; s.a = (int) s.wideY; }, s -> { s.wideY = 1; s.b = (int) s.wideX; });
        storeBuffering("byte", s -> { s.narrowX = 1; s.a = s.narrowY; }, s -> { s.narrowY = 1; s.b = s.narrowX; });
        storeBuffering("double", s -> { s.realX = 1; s.a = (int) s.realY; }, s -> { s.realY = 1; s.b = (int) s.realX; });
        storeBuffering("reference",
                s -> { s.objectX = s; s.a = s.objectY == null ? 0 : 1; },
                s -> { s.objectY = s; s.b = s.objectX == null ? 0 : 1; });
        storeBuffering("element",
                s -> { s.cells.set(0, 1); s.a = s.cells.get(1); },
                s -> { s.cells.set(1, 1); s.b = s.cells.get(0); });
        storeBuffering("VarHandle",
                s -> { X.setVolatile(s, 1); s.a = (int) Y.getVolatile(s); },
                s -> { Y.setVolatile(s, 1); s.b = (int) X.getVolatile(s); });
        storeBuffering("unknown VarHandle",
                s -> { looseX.setVolatile(s, 1); s.a = (int) looseY.getVolatile(s); },
                s -> { looseY.setVolatile(s, 1); s.b = (int) looseX.getVolatile(s); });
        storeBuffering("Unsafe",
                s -> { UNSAFE.putIntVolatile(s, OFFSET_X, 1); s.a = UNSAFE.getIntVolatile(s, OFFSET_Y); },
                s -> { UNSAFE.putIntVolatile(s, OFFSET_Y, 1); s.b = UNSAFE.getIntVolatile(s, OFFSET_X); });
        storeBuffering("reflection", s -> s.a = reflect(s, FIELD_X, FIELD_Y), s -> s.b = reflect(s, FIELD_Y, FIELD_X));
        storeBuffering("compare and set",
                s -> { X.compareAndSet(s, 0, 1); s.a = (int) Y.getVolatile(s); },
                s -> { Y.getAndAdd(s, 1); s.b = (int) X.getVolatile(s); });
        storeBuffering("full fence",
                s -> { X.setOpaque(s, 1); VarHandle.fullFence(); s.a = (int) Y.getOpaque(s); },
                s -> { Y.setOpaque(s, 1); VarHandle.fullFence(); s.b = (int) X.getOpaque(s); });
        // Statics cannot be fresh, so they count up. Each thread notes the value that it wrote and the one that it saw.
        test("store buffering, static", 1, s -> s.a < s.d && s.b < s.c,
                s -> { int next = staticX + 1; staticX = next; s.a = staticY; s.c = next; },
                s -> { int next = staticY + 1; staticY = next; s.b = staticX; s.d = next; });

        test("message passing, volatile", BATCH, s -> s.a == 1 && s.b == 0,
                s -> { s.plainX = 1; s.y = 1; }, s -> { s.a = s.y; s.b = s.plainX; });
        test("message passing, release and acquire", BATCH, s -> s.a == 1 && s.b == 0,
                s -> { s.plainX = 1; Y.setRelease(s, 1); }, s -> { s.a = (int) Y.getAcquire(s); s.b = s.plainX; });
        test("load buffering", BATCH, s -> s.a == 1 && s.b == 1, s -> { s.a = s.x; s.y = 1; }, s -> { s.b = s.y; s.x = 1; });
        test("independent reads of independent writes", BATCH, s -> s.a == 1 && s.b == 0 && s.c == 1 && s.d == 0,
                s -> s.x = 1, s -> s.y = 1, s -> { s.a = s.x; s.b = s.y; }, s -> { s.c = s.y; s.d = s.x; });
        test("final fields", BATCH, s -> s.a != 0, s -> s.frozen = new Frozen(1), s -> {
            Frozen seen = s.frozen;
            s.a = seen == null || seen.value == 1 && seen.elements != null && seen.elements[0] == 1 ? 0 : 1;
        });
        test("publication", BATCH, s -> s.a != 0, s -> {
            Mutable made = new Mutable();
            made.value = 1;
            s.published = made;
        }, s -> {
            Mutable seen = s.published;
            s.a = seen == null || seen.value == 1 ? 0 : 1;
        });
        test("ReentrantLock", 1, s -> s.a != 2, Litmus::underLock, Litmus::underLock);
        test("synchronized", 1, s -> s.a != 2, Litmus::underMonitor, Litmus::underMonitor);
    }

    /** One test, in progress. The first thread also judges each batch and makes the next. */
    static final class Race {
        final Test test;
        final long deadline;
        final AtomicInteger arrivals = new AtomicInteger();
        State[] states = {};
        long tried, forbidden;

        Race(Test test, long nanos) {
            this.test = test;
            this.deadline = System.nanoTime() + nanos;
        }

        /** Spinning lets the threads leave together. Yielding lets them get here at all on too few cores. */
        int meet(int meetings) {
            int all = (meetings + 1) * test.threads.size();
            arrivals.incrementAndGet();
            for (int spins = 1; arrivals.get() - all < 0; spins++) {
                if (spins % 2000 == 0) {
                    Thread.yield();
                }
            }
            return meetings + 1;
        }

        void judgeAndRenew() {
            for (State state : states) {
                forbidden += test.isForbidden.test(state) ? 1 : 0;
            }
            tried += states.length;
            states = new State[tried == 0 || System.nanoTime() < deadline ? test.batch : 0];
            for (int i = 0; i < states.length; i++) {
                states[i] = new State();
            }
        }

        void play(int role) {
            Consumer<State> thread = test.threads.get(role);
            for (int meetings = 0; ; meetings = meet(meetings)) {
                if (role == 0) {
                    judgeAndRenew();
                }
                meetings = meet(meetings);
                if (states.length == 0) {
                    return;
                }
                for (State state : states) {
                    thread.accept(state);
                }
            }
        }
    }

    public static void main(String[] args) throws Exception {
        define();
        long millis = args.length > 0 ? Long.parseLong(args[0]) : 600;
        for (Test test : TESTS) {
            Race race = new Race(test, millis * 1_000_000 / TESTS.size());
            List<Thread> others = new ArrayList<>();
            for (int role = 1; role < test.threads.size(); role++) {
                int own = role;
                others.add(new Thread(() -> race.play(own)));
            }
            others.forEach(Thread::start);
            race.play(0);
            for (Thread other : others) {
                other.join();
            }
            System.out.println(test.name + ": " + race.forbidden + " forbidden");
            System.err.println(test.name + ": " + race.tried + " tried");
        }
    }
}
