// heap: 16m
import java.lang.ref.Cleaner;
import java.lang.ref.PhantomReference;
import java.lang.ref.Reference;
import java.lang.ref.ReferenceQueue;
import java.lang.ref.SoftReference;
import java.lang.ref.WeakReference;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * Allocation alone settles every strength of reference, whether the referent is young or old. An argument leaves out
 * the last part, which exhausts the heap.
 */
public class Generations {
    static final AtomicInteger finalized = new AtomicInteger();
    static final AtomicInteger cleaned = new AtomicInteger();
    static final Cleaner cleaner = Cleaner.create();
    static Object[] held;
    static Object sink;

    static class Finalizable {
        final int[] part = {1};

        @Override protected void finalize() {
            finalized.addAndGet(part[0]);
        }
    }

    static void makeYoungGarbage() {
        for (int i = 0; i < 200; i++) {
            sink = new byte[10_000];
        }
    }

    /** The array is too big for a young generation in this heap. */
    static void makeOldGarbage() {
        sink = null;
        sink = new byte[4_600_000];
    }

    static Reference<?>[] prepare(ReferenceQueue<Object> queue, Object alive) {
        held = new Object[] {new Object(), new Object(), new Finalizable(), new Object()};
        cleaner.register(held[3], cleaned::incrementAndGet);
        return new Reference<?>[] {
            new WeakReference<>(held[0], queue), new PhantomReference<>(held[1], queue),
            new PhantomReference<>(held[2], queue), new WeakReference<>(alive, queue),
            new SoftReference<>(alive, queue), new PhantomReference<>(alive, queue),
        };
    }

    @SuppressWarnings("unchecked")
    static void check(String age, boolean isOld) throws InterruptedException {
        ReferenceQueue<Object> queue = new ReferenceQueue<>();
        Object alive = new Object();
        Reference<?>[] references = prepare(queue, alive);
        for (int i = 0; isOld && i < 40; i++) {
            makeYoungGarbage();
        }
        System.out.println(age + ", while held: " + queue.poll() + " " + finalized + " " + cleaned);

        held = null;
        int queued = 0;
        for (int attempt = 0; attempt < 2000 && (queued < 3 || cleaned.get() == 0); attempt++) {
            // What was meant to die young may have been promoted all the same.
            if (isOld || attempt > 20) {
                makeOldGarbage();
            } else {
                makeYoungGarbage();
            }
            while (queue.remove(5) != null) {
                queued++;
            }
        }
        System.out.print(age + ", after: " + queued + " " + finalized.getAndSet(0) + " " + cleaned.getAndSet(0));
        for (Reference<?> reference : references) {
            System.out.print(((Reference<Object>) reference).refersTo(null) ? " cleared" : " kept");
        }
        System.out.println(" " + (references[3].get() == alive));
    }

    public static void main(String[] args) throws Exception {
        check("young", false);
        check("old", true);
        if (args.length == 0) {
            sink = null;
            Reference<?>[] cache = new Reference<?>[60];
            for (int i = 0; i < cache.length; i++) {
                cache[i] = new SoftReference<>(new byte[500_000]);
            }
            System.out.println("soft references gave way: " + (cache[0].get() == null));
        }
    }
}
