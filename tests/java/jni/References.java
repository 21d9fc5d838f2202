// cpus: 1 4
import java.util.concurrent.CountDownLatch;

/** What C holds stays right while objects move and die, on several threads, and so do the locks that it takes. */
public class References {
    static int count;

    static native String frames(Object argument);

    static native int[] kinds(Object object);

    static native void hold(int slot, Object object, boolean isWeak);

    static native Object held(int slot);

    static native void drop(int slot);

    static native String churn(int rounds);

    static native void spinUntilReleased(CountDownLatch started, int[] array);

    static native void release();

    static synchronized native void increment();

    synchronized native boolean isLocked();

    static native void incrementUnder(Object lock);

    static native int exitUnowned(Object lock);

    static void collect() {
        System.gc();
    }

    static boolean holds(Object lock) {
        return Thread.holdsLock(lock);
    }

    static void fill() {
        hold(0, new StringBuilder("strong"), false);
        hold(1, new StringBuilder("weak"), true);
    }

    public static void main(String[] args) throws Exception {
        System.loadLibrary("references");
        System.out.println(frames(new StringBuilder("argument")) + " " + java.util.Arrays.toString(kinds("a")));

        Object kept = new StringBuilder("weak but kept");
        fill();
        hold(2, kept, true);
        collect();
        System.out.println(held(0) + " " + held(1) + " " + held(2) + " " + (held(2) == kept));
        hold(3, held(0), true);
        drop(0);
        collect();
        System.out.println(held(3));

        // A thread in C does not hold up a collection.
        CountDownLatch started = new CountDownLatch(1);
        int[] array = {1};
        Thread spinner = new Thread(() -> spinUntilReleased(started, array));
        spinner.start();
        started.await();
        collect();
        release();
        spinner.join();
        System.out.println(array[0]);

        Thread[] threads = new Thread[4];
        String[] results = new String[threads.length];
        for (int i = 0; i < threads.length; i++) {
            int index = i;
            threads[i] = new Thread(() -> {
                for (int n = 0; n < 100; n++) {
                    increment();
                    incrementUnder(References.class);
                }
                results[index] = churn(60 + index);
            });
            threads[i].start();
        }
        for (Thread thread : threads) {
            thread.join();
        }
        References object = new References();
        System.out.println(count + " " + String.join(" ", results) + " " + object.isLocked() + " " + holds(object));
        try {
            exitUnowned(object);
        } catch (IllegalMonitorStateException e) {
            System.out.println("not the owner");
        }
    }
}
