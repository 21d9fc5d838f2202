/** A load that is moved out of a loop takes with it nothing that was true only where it stood. */
public class MovedLoads {
    static volatile int calls;

    static void touch(Object[] array, int depth) {
        calls += array.length;
        if (depth > 0) touch(array, depth - calls % 2 - 1);
    }

    static int stringsFirst(Object[] array, boolean strings, int count) {
        int sum = array[0] == null ? 1 : 0;
        for (int i = 0; i < count; i++) {
            if (strings) sum += ((String[]) array)[0].length();
            else if (array[0] instanceof Integer) sum++;
            if (i == 12345) touch(array, i);
        }
        return sum;
    }

    static int stringsLast(Object[] array, boolean others, int count) {
        int sum = array[0] == null ? 1 : 0;
        for (int i = 0; i < count; i++) {
            if (others) sum += array[0] instanceof Integer ? 1 : 0;
            else sum += ((String[]) array)[0].length();
            if (i == 12345) touch(array, i);
        }
        return sum;
    }

    /** Its thread starts before its final field is set, and waits to be told of that. */
    static final class Early implements Runnable {
        final Thread thread = new Thread(this);
        final int[] data;
        volatile boolean started, ready;
        int sum;

        Early() {
            thread.start();
            while (!started) Thread.yield();
            data = new int[] {7};
            ready = true;
        }

        @Override
        public void run() {
            for (started = true; sum < 70;) {
                if (ready) sum += data[0];
            }
        }
    }

    public static void main(String[] args) throws Exception {
        Object[] numbers = {1};
        String[] words = {"abc"};
        for (int count : new int[] {10, 3000}) {
            System.out.println(stringsFirst(numbers, false, count) + " " + stringsFirst(words, true, count));
            System.out.println(stringsLast(numbers, true, count) + " " + stringsLast(words, false, count));
        }
        Early early = new Early();
        early.thread.join();
        System.out.println(early.sum);
    }
}
