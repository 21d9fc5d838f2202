import java.net.URL;
import java.net.URLClassLoader;
import java.util.Arrays;
import java.util.function.Consumer;

/**
 * Times a hot loop. The first argument says whether its class is the one {@code linked} into the image, or a copy
 * {@code loaded} from its class file. The second says whether each lap is a call, or all laps are in one.
 */
public class Loaded {
    /** The edit distance between two sequences, again and again. */
    public static class Work implements Consumer<String> {
        private static final int LAPS = 90;
        private static final int LENGTH = 1500;

        private final int[] one = sequence(31);
        private final int[] two = sequence(57);
        private final long[] nanos = new long[LAPS];
        private long checksum;

        private static int[] sequence(int step) {
            int[] letters = new int[LENGTH];
            Arrays.setAll(letters, i -> (i * step >> 3) % 7);
            return letters;
        }

        private int cost(int i, int j) {
            return one[i] == two[j] ? 0 : 1;
        }

        private void laps(int from, int to) {
            for (int lap = from; lap < to; lap++) {
                long start = System.nanoTime();
                int[] row = new int[LENGTH + 1];
                for (int i = 0; i < LENGTH; i++) {
                    int diagonal = row[0];
                    row[0] = i + lap;
                    for (int j = 0; j < LENGTH; j++) {
                        int above = row[j + 1];
                        row[j + 1] = Math.min(diagonal + cost(i, j), Math.min(above, row[j]) + 1);
                        diagonal = above;
                    }
                }
                checksum += row[LENGTH];
                nanos[lap] = System.nanoTime() - start;
            }
        }

        @Override
        public void accept(String shape) {
            int perCall = shape.equals("once") ? LAPS : 1;
            for (int lap = 0; lap < LAPS; lap += perCall) {
                laps(lap, lap + perCall);
            }
            long[] last = Arrays.copyOfRange(nanos, 2 * LAPS / 3, LAPS);
            Arrays.sort(last);
            System.out.println("checksum=" + checksum + " nanos=" + last[last.length / 2]);
        }
    }

    @SuppressWarnings("unchecked")
    private static Consumer<String> load() throws Exception {
        URL classes = Loaded.class.getProtectionDomain().getCodeSource().getLocation();
        ClassLoader loader = new URLClassLoader(new URL[] {classes}, null);
        return (Consumer<String>) loader.loadClass("Loaded$Work").getConstructor().newInstance();
    }

    public static void main(String[] args) throws Exception {
        (args[0].equals("loaded") ? load() : new Work()).accept(args[1]);
    }
}
