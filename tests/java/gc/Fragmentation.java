// heap: 32m
import java.lang.ref.WeakReference;

/** A big array fits once the survivors that are spread over the heap are packed, and they do not notice the move. */
public class Fragmentation {
    static final int COUNT = 10_000;
    static final int KEPT = 8;

    static class Item {
        final byte[] bulk = new byte[1900];
        final String name;
        Item previous;

        Item(int number) {
            bulk[1899] = (byte) number;
            name = number % (100 * KEPT) == 0 ? ("item " + number).intern() : null;
        }
    }

    static Item first;

    public static void main(String[] args) {
        Item[] items = new Item[COUNT];
        for (int i = 0; i < COUNT; i++) {
            items[i] = new Item(i);
            items[i].previous = i >= KEPT ? items[i - KEPT] : null;
        }
        System.gc();
        int[] hashes = new int[COUNT];
        for (int i = 0; i < COUNT; i++) {
            items[i] = i % KEPT == 0 ? items[i] : null;
            hashes[i] = i % KEPT == 0 ? items[i].bulk.hashCode() : 0;
        }
        first = items[0];
        byte[] last = items[COUNT - KEPT].bulk;
        WeakReference<byte[]> weak = new WeakReference<>(last);

        // A lock on an object that has a hash is inflated.
        synchronized (last) {
            byte[] big = new byte[16 << 20];
            System.out.println("allocated " + big.length + ", still locked: " + Thread.holdsLock(last));
        }

        int intact = 0;
        int interned = 0;
        for (int i = 0; i < COUNT; i += KEPT) {
            Item item = items[i];
            boolean isLinked = item.previous == (i == 0 ? null : items[i - KEPT]);
            intact += isLinked && item.bulk[1899] == (byte) i && item.bulk.hashCode() == hashes[i] ? 1 : 0;
            interned += item.name != null && item.name == ("item " + i).intern() ? 1 : 0;
        }
        System.out.println(intact + " intact, " + interned + " interned");
        System.out.println((first == items[0]) + " " + (weak.get() == last) + " " + (last == items[COUNT - KEPT].bulk));
    }
}
