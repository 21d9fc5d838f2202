import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Random;

/** Loops over arrays and buffers. */
final class Loops {
    private Loops() {}

    private static int[] ints(int count) {
        return new Random(count).ints(count).toArray();
    }

    static final class Table implements Everyday.Row {
        private final int[] one = new Random(1).ints(700, 0, 4).toArray();
        private final int[] two = new Random(2).ints(700, 0, 4).toArray();

        /** The length of the longest common subsequence. */
        @Override
        public Long call() {
            int[][] table = new int[one.length + 1][two.length + 1];
            for (int i = 1; i <= one.length; i++) {
                for (int j = 1; j <= two.length; j++) {
                    table[i][j] = one[i - 1] == two[j - 1] ? table[i - 1][j - 1] + 1
                            : Math.max(table[i - 1][j], table[i][j - 1]);
                }
            }
            return (long) table[one.length][two.length];
        }
    }

    static final class Matrices implements Everyday.Row {
        private static final int SIZE = 128;
        private final int[][] matrix = new int[SIZE][];

        @Override
        public Long call() {
            Arrays.setAll(matrix, row -> ints(SIZE));
            int[][] square = new int[SIZE][SIZE];
            for (int i = 0; i < SIZE; i++) {
                for (int k = 0; k < SIZE; k++) {
                    for (int j = 0; j < SIZE; j++) {
                        square[i][j] += matrix[i][k] * matrix[k][j];
                    }
                }
            }
            return (long) square[7][9];
        }
    }

    static final class IntLoops implements Everyday.Row {
        private final int[] one = ints(4000);
        private final int[] two = ints(4001);

        @Override
        public Long call() {
            int sum = 0;
            for (int round = 0; round < 500; round++) {
                for (int i = 0; i < one.length; i++) {
                    one[i] = one[i] * 3 + (two[i] >> 2 ^ round);
                }
                for (int value : one) {
                    sum += value;
                }
            }
            return (long) sum;
        }
    }

    static final class ByteLoops implements Everyday.Row {
        private final byte[] data = Everyday.bytes(8000);
        private final byte[] key = Everyday.bytes(8001);

        @Override
        public Long call() {
            for (int round = 0; round < 1000; round++) {
                for (int i = 0; i < data.length; i++) {
                    data[i] = (byte) ((data[i] ^ key[i]) + round);
                }
            }
            return (long) data[77];
        }
    }

    static final class FloatLoops implements Everyday.Row {
        private final float[] one = new float[2000];
        private final float[] two = new float[2000];

        @Override
        public Long call() {
            Arrays.fill(two, 0.37f);
            for (int round = 0; round < 400; round++) {
                for (int i = 0; i < one.length; i++) {
                    one[i] = one[i] * 0.5f + two[i];
                }
            }
            return (long) Float.floatToIntBits(one[9]);
        }
    }

    static final class Fill implements Everyday.Row {
        private final int[] ints = new int[3000];
        private final long[] longs = new long[1500];
        private final char[] chars = new char[3000];
        private final Object[] objects = new Object[500];

        @Override
        public Long call() {
            for (int round = 0; round < 800; round++) {
                Arrays.fill(ints, round);
                Arrays.fill(longs, 1, 1499, round);
                Arrays.fill(chars, (char) round);
                Arrays.fill(objects, round % 2 == 0 ? null : ints);
            }
            return ints[5] + longs[6] + chars[7];
        }
    }

    static final class Copy implements Everyday.Row {
        private final int[] ints = ints(2000);
        private final Object[] objects = new Object[100];

        @Override
        public Long call() {
            long sum = 0;
            for (int round = 0; round < 3000; round++) {
                System.arraycopy(ints, 1, ints, 0, 1999);
                sum += Arrays.copyOfRange(ints, 3, 40)[5] + Arrays.copyOf(objects, 150).length;
            }
            return sum;
        }
    }

    static final class Compare implements Everyday.Row {
        private final int[] ints = ints(1000);
        private final int[] sameInts = ints.clone();
        private final byte[] bytes = Everyday.bytes(2000);
        private final byte[] sameBytes = bytes.clone();

        @Override
        public Long call() {
            long sum = 0;
            for (int round = 0; round < 2000; round++) {
                sameBytes[1999] = (byte) round;
                sum += (Arrays.equals(ints, sameInts) ? 1 : 0) + Arrays.compare(bytes, sameBytes);
                sum += Arrays.hashCode(sameBytes);
            }
            return sum;
        }
    }

    static final class Sort implements Everyday.Row {
        private final int[] ints = ints(30_000);

        @Override
        public Long call() {
            int[] sorted = ints.clone();
            Arrays.sort(sorted);
            return (long) sorted[1234] + Arrays.binarySearch(sorted, ints[5]);
        }
    }

    static final class Buffers implements Everyday.Row {
        private final ByteBuffer heap = ByteBuffer.allocate(1 << 12);
        private final ByteBuffer direct = ByteBuffer.allocateDirect(1 << 12);

        @Override
        public Long call() {
            long sum = 0;
            for (int round = 0; round < 600; round++) {
                for (heap.clear(); heap.remaining() >= 13;) {
                    heap.putInt(round).putLong(sum).put((byte) 1);
                }
                for (direct.clear().put(heap.flip()).flip(); direct.hasRemaining();) {
                    sum += direct.getInt() + direct.getLong() + direct.get();
                }
            }
            return sum;
        }
    }

    /** Walks down the columns of a matrix that is stored by rows, so the step is not a constant. */
    static final class Columns implements Everyday.Row {
        private final int[] cells = ints(40_000);
        private final int[] widths = {50, 200};

        @Override
        public Long call() {
            long sum = 0;
            for (int round = 0; round < 50; round++) {
                int width = widths[round % widths.length];
                for (int column = 0; column < width; column++) {
                    for (int at = column; at < cells.length; at += width) {
                        sum += cells[at] ^ column;
                    }
                }
            }
            return sum;
        }
    }
}
