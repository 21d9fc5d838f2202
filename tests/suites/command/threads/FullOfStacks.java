import java.util.concurrent.CountDownLatch;

/** Fills RAM with threads, and recovers. */
public class FullOfStacks {
    static int descend(int depth) {
        return depth == 0 ? 0 : 1 + descend(depth - 1) % 1_000_000;
    }

    static String tryDescent(int depth) {
        try {
            return descend(depth) == depth ? "returned" : "miscounted";
        } catch (OutOfMemoryError expected) {
            return "out of memory";
        } catch (StackOverflowError expected) {
            return "overflow";
        }
    }

    public static void main(String[] args) throws Exception {
        CountDownLatch gate = new CountDownLatch(1);
        Thread[] threads = new Thread[5000];
        Runnable member = () -> {
            try {
                gate.await();
            } catch (InterruptedException | OutOfMemoryError refused) {
                // A member may itself find no room.
            }
        };
        int count = 0;
        try {
            for (; ; count++) {
                threads[count] = new Thread(member, "member");
                threads[count].start();
            }
        } catch (OutOfMemoryError expected) {
            // This is the way out.
        }
        String whileFull = tryDescent(Integer.MAX_VALUE);
        gate.countDown();
        for (int i = 0; i < count; i++) {
            threads[i].join();
        }
        System.out.println("hundreds: " + (count >= 200) + ", " + whileFull);
        System.out.println(tryDescent(3000) + ", " + tryDescent(Integer.MAX_VALUE));
        Thread later = new Thread(() -> System.out.println("started again"));
        later.start();
    }
}
