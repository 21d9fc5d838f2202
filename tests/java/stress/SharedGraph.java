// cpus: 1 2 4
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReferenceArray;
import java.util.function.IntConsumer;

/** Threads rewire one graph without locks while it is collected. No node is lost, doubled or seen half made. */
public class SharedGraph {
    static final int CELLS = 64;

    static final class Node {
        final int id;
        final int[] seal;
        /** Written and read in races. */
        Node link;

        Node(int id) {
            this.id = id;
            seal = new int[1 + id % 7];
            seal[seal.length - 1] = ~id;
        }

        boolean isIntact() {
            return seal[id % 7] == ~id;
        }
    }

    public static void main(String[] args) throws Exception {
        AtomicReferenceArray<Node> cells = new AtomicReferenceArray<>(CELLS + 4);
        for (int i = 0; i < cells.length(); i++) {
            cells.set(i, new Node(i));
        }
        AtomicInteger damaged = new AtomicInteger();
        together(4, me -> {
            // Between two swaps, this local is all that keeps a node alive.
            Node held = cells.getAndSet(CELLS + me, null);
            int random = me;
            for (int step = 0; step < 2000; step++) {
                random = random * 1103515245 + 12345;
                held = cells.getAndSet((random >>> 16) % CELLS, step % 2 == 0 ? held : new Node(held.id));
                Node neighbour = cells.get((random >>> 8) % CELLS);
                Node far = neighbour.link;
                neighbour.link = step % 3 == 0 ? new Node(1000 + step) : step % 3 == 1 ? held : null;
                if (!held.isIntact() || far != null && !far.isIntact()) {
                    damaged.incrementAndGet();
                }
                if (step == 400 * (me + 1)) {
                    System.gc();
                }
            }
            cells.set(CELLS + me, held);
        });
        int[] copies = new int[cells.length()];
        int distinct = 0;
        for (int i = 0; i < cells.length(); i++) {
            distinct += copies[cells.get(i).id]++ == 0 ? 1 : 0;
        }
        System.out.println(distinct + " distinct, " + damaged + " damaged");
    }

    /** Runs {@code work} on {@code count} threads at once, and waits for them. */
    static void together(int count, IntConsumer work) throws InterruptedException {
        Thread[] threads = new Thread[count];
        for (int i = 0; i < count; i++) {
            int index = i;
            threads[i] = new Thread(() -> work.accept(index));
            threads[i].start();
        }
        for (Thread thread : threads) {
            thread.join();
        }
    }
}
