package burin.board;

import java.util.Objects;
import jdk.internal.misc.Unsafe;
import jdk.internal.misc.UnsafePatch;

/**
 * The screen on a Pi's HDMI port. A colour is {@code 0xRRGGBB}, and the pixel at (0, 0) is at the top left.
 *
 * <p>While it is open, {@code System.out} goes only to the serial line. Threads may draw at the same time.
 */
public final class Screen implements AutoCloseable {
    /** The width of a character in pixels, at a scale of one. */
    public static final int CHARACTER_WIDTH = 10;
    /** The height of a line of text in pixels, at a scale of one. */
    public static final int CHARACTER_HEIGHT = 20;

    private static final Unsafe UNSAFE = Unsafe.getUnsafe();

    private static Screen shared;

    private final long address;
    private final int width;
    private final int height;
    private final int stride;
    private volatile boolean isClosed;

    private Screen(int[] facts) {
        address = Machine.joined(facts, 0);
        width = facts[2];
        height = facts[3];
        stride = facts[4];
    }

    /**
     * Takes the screen from the console and makes it black, unless it is open already.
     *
     * @return the screen
     * @throws MissingDeviceException if none was attached when the board started
     */
    public static synchronized Screen open() {
        if (shared == null) {
            int[] facts = Machine.takeScreen();
            if (facts == null) {
                throw new MissingDeviceException("screen");
            }
            shared = new Screen(facts);
        }
        return shared;
    }

    /** {@return how many pixels a row has} */
    public int width() {
        return width;
    }

    /** {@return how many rows there are} */
    public int height() {
        return height;
    }

    /**
     * Reads a pixel, which is slow.
     *
     * @param x its column
     * @param y its row
     * @return its colour
     */
    public int get(int x, int y) {
        return UNSAFE.getInt(corner(x, y, 1, 1)) & 0xff_ffff;
    }

    /**
     * Sets a pixel.
     *
     * @param x its column
     * @param y its row
     * @param colour its colour
     */
    public void set(int x, int y, int colour) {
        UNSAFE.putInt(corner(x, y, 1, 1), colour);
    }

    /**
     * Fills a rectangle, which must lie on the screen.
     *
     * @param x its first column
     * @param y its first row
     * @param columns its width
     * @param rows its height
     * @param colour its colour
     */
    public void fill(int x, int y, int columns, int rows, int colour) {
        long corner = corner(x, y, columns, rows);
        for (int row = 0; row < rows; row++) {
            for (int column = 0; column < columns; column++) {
                UNSAFE.putInt(corner + 4L * (row * stride + column), colour);
            }
        }
    }

    /**
     * Copies colours to a rectangle, which must lie on the screen.
     *
     * @param x its first column
     * @param y its first row
     * @param columns its width
     * @param rows its height
     * @param colours at least as many as it has pixels, row by row
     */
    public void draw(int x, int y, int columns, int rows, int[] colours) {
        long corner = corner(x, y, columns, rows);
        Objects.checkFromIndexSize(0, columns * rows, colours.length);
        for (int row = 0; row < rows; row++) {
            long from = UnsafePatch.baseOf(int[].class) + 4L * row * columns;
            UNSAFE.copyMemory(colours, from, null, corner + 4L * row * stride, 4L * columns);
        }
    }

    /**
     * Draws text in the console's font, which has Latin-1. Any other character is a question mark, and a line feed
     * starts a new line. Characters that do not fit on the screen are left out.
     *
     * @param x the column of its top left corner, which must lie on the screen
     * @param y the row of that corner
     * @param text the text
     * @param scale how many pixels wide and high each of the font's is, from 1 to 100
     * @param ink the colour of the text
     * @param paper the colour behind it
     */
    public void drawText(int x, int y, String text, int scale, int ink, int paper) {
        corner(x, y, 1, 1);
        if (scale < 1 || scale > 100) {
            throw new IllegalArgumentException("the scale must be from 1 to 100, not " + scale);
        }
        int columns = scale * CHARACTER_WIDTH;
        int rows = scale * CHARACTER_HEIGHT;
        int[] cell = new int[columns * rows];
        for (int at = 0, left = x, top = y; at < text.length() && top + rows <= height; ) {
            int character = text.codePointAt(at);
            at += Character.charCount(character);
            if (character == '\n') {
                left = x;
                top += rows;
            } else if (left + columns <= width) {
                int[] glyph = Machine.glyph(character);
                for (int i = 0; i < cell.length; i++) {
                    cell[i] = (glyph[i / columns / scale] >> i % columns / scale & 1) != 0 ? ink : paper;
                }
                draw(left, top, columns, rows, cell);
                left += columns;
            }
        }
    }

    /** Gives the screen back to the console, which shows what was printed meanwhile. */
    @Override
    public void close() {
        synchronized (Screen.class) {
            if (!isClosed) {
                isClosed = true;
                shared = null;
                Machine.giveBackScreen();
            }
        }
    }

    /** The address of a rectangle's first pixel, once all of it is known to be on the screen. */
    private long corner(int x, int y, int columns, int rows) {
        if (isClosed) {
            throw new IllegalStateException("the screen is closed");
        }
        Objects.checkFromIndexSize(x, columns, width);
        Objects.checkFromIndexSize(y, rows, height);
        return address + 4L * (y * stride + x);
    }
}
