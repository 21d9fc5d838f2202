//! Threads whose results do not depend on the schedule.
//!
//! Each has a value of its own, `v`. Threads change shared state only by operations that commute, and read it only
//! between two barriers, while none changes it. They also pass values round a ring of queues, each of which has one
//! writer and one reader.

use super::Generator;

/// Steps that touch nothing shared. `#` is a constant.
const PRIVATE: [&str; 5] = [
    "v = Indirect.stir(v, #);",
    "v = (long) Indirect.handle.invokeExact(v);",
    "v = (Long) stir.invoke(null, v, #);",
    "{ long[] cells = new long[1 + (int) (v & 63)]; Arrays.fill(cells, v); Thread.yield(); v += Arrays.hashCode(cells); }",
    "{ own.set(v); Thread.yield(); v = own.get() * 31 + #; }",
];

/// Updates that commute.
const SHARED: [&str; 9] = [
    "atomic.addAndGet(v);",
    "atomic.updateAndGet(old -> old + #);",
    "synchronized (this) { locked += v; }",
    "synchronized (this) { synchronized (this) { long seen = locked; Thread.yield(); locked = seen + #; } }",
    "lock.lock(); try { long seen = guarded; Thread.yield(); guarded = seen ^ v; } finally { lock.unlock(); }",
    "HANDLED.getAndAdd(this, v);",
    "for (long seen = handled; !HANDLED.compareAndSet(this, seen, seen + v); seen = handled) { }",
    "map.merge((int) v & 7, v, Long::sum);",
    "synchronized (this) { field.setLong(this, field.getLong(this) + v); }",
];

/// Steps that every thread must take together.
const COLLECTIVE: [&str; 3] = [
    "barrier.await(); v ^= total(); barrier.await();",
    "ring.get((id + 1) % COUNT).put(v); v += ring.get(id).take();",
    "synchronized (this) { while (turn % COUNT != id) wait(); order = order * 31 + v; turn++; notifyAll(); }",
];

impl Generator {
    /// The class `Team`, whose `run` needs that of `Indirect` to have run.
    pub(super) fn team_class(&mut self) {
        let count = self.rng.usize(2..5);
        for line in [
            "class Team {",
            &format!("static final int COUNT = {count};"),
            "static final VarHandle HANDLED = field(MethodHandles.lookup(), \"handled\");",
            "final AtomicLong atomic = new AtomicLong();",
            "final ReentrantLock lock = new ReentrantLock();",
            "final ConcurrentMap<Integer, Long> map = new ConcurrentHashMap<>();",
            "final CyclicBarrier barrier = new CyclicBarrier(COUNT);",
            "final java.util.List<BlockingQueue<Long>> ring = new java.util.ArrayList<>();",
            "final ThreadLocal<Long> own = new ThreadLocal<>();",
            "volatile long handled;",
            "long locked, guarded, order, turn;",
            "long total() { return atomic.get() + 3 * locked + 5 * guarded + 7 * handled + map.hashCode(); }",
            "long work(int id, long v) throws Throwable {",
            "java.lang.reflect.Method stir = Indirect.class.getDeclaredMethod(\"stir\", long.class, int.class);",
            "java.lang.reflect.Field field = Team.class.getDeclaredField(\"locked\");",
        ] {
            self.line(line);
        }
        self.work();
        self.line("return v;");
        self.line("}");
        self.line("void run() throws Exception {");
        self.line("while (ring.size() < COUNT) ring.add(new ArrayBlockingQueue<>(1));");
        let seed = self.rng.i64(..);
        self.line(format!("together(COUNT, id -> work(id, {seed}L * (id + 1)));"));
        self.line("mix(total() + order);");
        self.line("}");
        self.line("}");
    }

    fn work(&mut self) {
        let laps = self.rng.usize(1..4);
        self.line(format!("for (int lap = 0; lap < {laps}; lap++) {{"));
        for _ in 0..self.rng.usize(4..10) {
            let (steps, is_optional): (&[&str], _) = match self.rng.usize(..6) {
                0 => (&COLLECTIVE, false),
                1 | 2 => (&PRIVATE, true),
                _ => (&SHARED, true),
            };
            let step = self.pick(steps).replace('#', &self.rng.i32(0..).to_string());
            let is_skipped_by_some = is_optional && self.chance(30);
            self.line(if is_skipped_by_some { format!("if ((v + id & 2) == 0) {{ {step} }}") } else { step });
        }
        self.line("}");
    }
}
