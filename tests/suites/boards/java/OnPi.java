import burin.board.Board;
import burin.board.I2c;
import burin.board.Screen;
import burin.board.Spi;
import java.io.IOException;

/** Needs a TMP105 at address 0x48. */
public class OnPi {
    public static void main(String[] args) throws Exception {
        Check.that(Board.isRaspberryPi() && Board.cores() == 4 && Board.revision() == 0xb03115, Board.model());
        I2c i2c = I2c.open();
        i2c.write(0x48, (byte) 3, (byte) 0x12, (byte) 0x30);
        Check.equal(i2c.read(0x48, 2), new byte[] {0x12, 0x30});
        Check.equal(i2c.writeThenRead(0x48, new byte[] {2}, 2), new byte[] {0x4b, 0});
        Check.fails(IOException.class, "did not acknowledge", () -> i2c.read(0x49, 1));
        Check.equal(Spi.open().target(0, 1_000_000, 0).transfer(new byte[100]), new byte[100]);

        Screen screen = Screen.open();
        screen.fill(1, 1, 2, 2, 0x123456);
        screen.draw(2, 2, 2, 1, new int[] {7, 8});
        screen.set(screen.width() - 1, screen.height() - 1, 9);
        Check.equal(new int[] {screen.get(0, 1), screen.get(2, 1), screen.get(1, 2), screen.get(2, 2), screen.get(3, 2),
                screen.get(screen.width() - 1, screen.height() - 1)}, new int[] {0, 0x123456, 0x123456, 7, 8, 9});
        Check.fails(IndexOutOfBoundsException.class, "", () -> screen.set(screen.width(), 0, 0));
        Check.fails(IndexOutOfBoundsException.class, "", () -> screen.fill(0, 1, 1, screen.height(), 0));
        Check.fails(IndexOutOfBoundsException.class, "", () -> screen.draw(0, 0, 2, 2, new int[3]));
        screen.close();
        Check.fails(IllegalStateException.class, "closed", () -> screen.set(0, 0, 0));
        System.out.println("passed");
        Thread.sleep(500);
        Board.restart();
    }
}
