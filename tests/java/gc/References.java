// keep:
import java.lang.ref.PhantomReference;
import java.lang.ref.Reference;
import java.lang.ref.ReferenceQueue;
import java.lang.ref.SoftReference;
import java.lang.ref.WeakReference;

/** Weak and phantom references are cleared and queued; a finalizer runs once and may revive its object. */
public class References {
    static volatile Finalized revived;
    static volatile int finalizations;

    static class Finalized {
        final StringBuilder child = new StringBuilder("child survives");

        @Override protected void finalize() {
            finalizations++;
            revived = this;
        }
    }

    static Reference<?> collectUntilQueued(ReferenceQueue<Object> queue) throws InterruptedException {
        for (int attempt = 0; attempt < 100; attempt++) {
            System.gc();
            Reference<?> queued = queue.remove(50);
            if (queued != null) {
                return queued;
            }
        }
        return null;
    }

    static Reference<Object> phantomOfFinalized(ReferenceQueue<Object> queue) {
        return new PhantomReference<>(new Finalized(), queue);
    }

    static Reference<Object> weakOfGarbage(ReferenceQueue<Object> queue) {
        return new WeakReference<>(new Object(), queue);
    }

    public static void main(String[] args) throws Exception {
        ReferenceQueue<Object> queue = new ReferenceQueue<>();
        Object strong = new Object();
        Reference<Object> weakOfLive = new WeakReference<>(strong, queue);
        Reference<Object> softOfLive = new SoftReference<>(strong, queue);
        Reference<Object> weak = weakOfGarbage(queue);
        System.out.println("weak queued: " + (collectUntilQueued(queue) == weak) + " " + weak.get());

        Reference<Object> phantom = phantomOfFinalized(queue);
        for (int attempt = 0; attempt < 100 && revived == null; attempt++) {
            System.gc();
            Thread.sleep(50);
        }
        System.gc();
        System.out.println(revived.child + ", queued early: " + queue.poll());
        revived = null;
        System.out.println("phantom queued: " + (collectUntilQueued(queue) == phantom) + " " + finalizations);
        System.out.println((weakOfLive.get() == strong) + " " + softOfLive.refersTo(strong) + " " + queue.poll());
    }
}
