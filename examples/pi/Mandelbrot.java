import burin.board.Board;
import burin.board.Micros;
import burin.board.Screen;
import java.io.IOException;
import java.util.stream.IntStream;

/** Draws the Mandelbrot set on the screen, with every core. */
public class Mandelbrot {
    private static final int STEPS = 256;

    public static void main(String[] args) throws IOException {
        try (Screen screen = Screen.open()) {
            long start = Micros.now();
            IntStream.range(0, screen.height()).parallel().forEach(y -> drawRow(screen, y));
            System.out.println(Board.cores() + " cores took " + (Micros.now() - start) / 1000 + " ms. Press Enter.");
            System.in.read();
        }
    }

    private static void drawRow(Screen screen, int y) {
        double scale = 2.5 / screen.height();
        int[] row = new int[screen.width()];
        for (int x = 0; x < row.length; x++) {
            row[x] = colour((x - row.length / 2) * scale - 0.6, (y - screen.height() / 2) * scale);
        }
        screen.draw(0, y, row.length, 1, row);
    }

    /** Black inside the set. Outside, from blue to yellow as the point takes longer to escape. */
    private static int colour(double re, double im) {
        double x = 0;
        double y = 0;
        for (int step = 0; step < STEPS; step++) {
            if (x * x + y * y > 4) {
                int glow = Math.min(8 * step, 255);
                return glow << 16 | glow * 3 / 4 << 8 | 128 - glow / 2;
            }
            double next = x * x - y * y + re;
            y = 2 * x * y + im;
            x = next;
        }
        return 0;
    }
}
