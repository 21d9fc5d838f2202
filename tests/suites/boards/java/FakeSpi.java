import burin.board.Registers;
import burin.board.Spi;
import java.io.IOException;
import java.util.ArrayDeque;

/** SPI0, with a chip that answers each byte with the complement of the one before. */
public class FakeSpi implements Registers {
    final ArrayDeque<Integer> out = new ArrayDeque<>();
    final ArrayDeque<Integer> in = new ArrayDeque<>();
    final StringBuilder selections = new StringBuilder();
    int control;
    int divider;
    int length;
    int polls;
    int previous;
    boolean isStuck;

    @Override
    public int read(int offset) {
        if (offset == 0x04) {
            return in.remove();
        }
        // It stalls while the receiving FIFO is full.
        if (++polls % 3 == 0 && !isStuck && !out.isEmpty() && in.size() < 64) {
            in.add(~previous & 0xff);
            previous = out.remove();
        }
        return control | (out.isEmpty() ? 1 << 16 : 0) | (in.isEmpty() ? 0 : 1 << 17) | (out.size() < 64 ? 1 << 18 : 0);
    }

    @Override
    public void write(int offset, int value) {
        boolean isActive = (control & 0x80) != 0;
        if (offset == 0x04) {
            Check.that(isActive && out.size() < 64, "a byte is lost");
            out.add(value);
        } else if (offset == 0x08) {
            Check.that(!isActive, "the clock changes in a transfer");
            divider = value;
        } else if (offset == 0x0c) {
            length = value;
        } else {
            if ((value & 0x80) != 0) {
                Check.that(length >= 2, "the bus idles after each byte");
                Check.equal(value & 0xf, control & 0xf);
                selections.append(value & 3).append(':').append(value >> 2 & 3).append('/').append(divider).append(' ');
                previous = 0;
            } else if ((value & 0x30) == 0x30) {
                out.clear();
                in.clear();
            }
            control = value & 0x8f;
        }
    }

    public static void main(String[] args) throws Exception {
        FakeSpi fake = new FakeSpi();
        Spi spi = new Spi(fake, 500_000_000);
        byte[] message = new byte[300];
        byte[] expected = new byte[300];
        for (int i = 0; i < message.length; i++) {
            message[i] = (byte) (i + 1);
            expected[i] = (byte) ~i;
        }
        Check.equal(spi.target(1, 3_000_000, 2).transfer(message), expected);
        Spi.Target other = spi.target(0, Integer.MAX_VALUE, 1);
        Check.equal(other.transfer(), new byte[0]);
        fake.isStuck = true;
        Check.fails(IOException.class, "after 0 of 300", () -> other.transfer(message));
        fake.isStuck = false;
        Check.equal(other.transfer((byte) 5, (byte) 6), new byte[] {-1, ~5});
        Check.equal(fake.selections + "" + (fake.control & 0x80), "1:2/168 0:1/2 0:1/2 0:1/2 0");
        Check.fails(IllegalArgumentException.class, "chip select 2", () -> spi.target(2, 1_000_000, 0));
        Check.fails(IllegalArgumentException.class, "not 0", () -> spi.target(0, 0, 0));
        System.out.println("passed");
    }
}
