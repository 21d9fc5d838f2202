import burin.board.*;
import java.io.IOException;
import java.time.Instant;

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

        Gpio gpio = Gpio.open();
        Check.that(gpio.input(17, Gpio.Pull.UP).isHigh() && !gpio.input(17, Gpio.Pull.DOWN).isHigh(), "a pull fails");
        Check.equal(OneWire.open(4).search(), java.util.List.of());
        Check.fails(MissingDeviceException.class, "no PWM in QEMU", Pwm::open);
        Check.fails(MissingDeviceException.class, "no UART 5 in QEMU", () -> Uart.open(5, 9600));
        Check.that(!Board.knowsTime() && Board.lastFault().isEmpty(), "it knows too much");
        Board.setTime(Instant.ofEpochSecond(2_000_000_000));
        Check.that(Board.knowsTime() && System.currentTimeMillis() / 100_000 == 20_000_000, "the clock is not set");
        Check.fails(IllegalArgumentException.class, "1971", () -> Board.setTime(Instant.MAX));

        Screen screen = Screen.open();
        screen.fill(1, 1, 2, 2, 0x123456);
        screen.draw(2, 2, 2, 1, new int[] {7, 8});
        screen.set(screen.width() - 1, screen.height() - 1, 9);
        Check.equal(new int[] {screen.get(0, 1), screen.get(2, 1), screen.get(1, 2), screen.get(2, 2), screen.get(3, 2),
                screen.get(screen.width() - 1, screen.height() - 1)}, new int[] {0, 0x123456, 0x123456, 7, 8, 9});
        Check.fails(IndexOutOfBoundsException.class, "", () -> screen.set(screen.width(), 0, 0));
        Check.fails(IndexOutOfBoundsException.class, "", () -> screen.fill(0, 1, 1, screen.height(), 0));
        Check.fails(IndexOutOfBoundsException.class, "", () -> screen.draw(0, 0, 2, 2, new int[3]));
        screen.drawText(20, 20, "|\n |" + "x".repeat(1000), 2, 1, 2);
        Check.equal(new int[] {screen.get(20, 40), screen.get(30, 40), screen.get(30, 80), screen.get(50, 80),
                screen.get(40, 40)},
                new int[] {2, 1, 2, 1, 0});
        screen.close();
        Check.fails(IllegalStateException.class, "closed", () -> screen.set(0, 0, 0));
        System.out.println("passed");
        Thread.sleep(500);
        Board.restart();
    }
}
