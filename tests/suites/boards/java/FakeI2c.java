import burin.board.I2c;
import burin.board.Registers;
import java.io.IOException;
import java.util.ArrayDeque;

/** A BSC controller with a 256-byte memory at address 0x50. The bus takes a step for every few reads of the status. */
public class FakeI2c implements Registers {
    final ArrayDeque<Integer> fifo = new ArrayDeque<>();
    final StringBuilder bus = new StringBuilder();
    final byte[] memory = new byte[256];
    final int[] plain = new int[8];
    final int pace;
    int polls;
    int flags;
    /** The control bits of a start that has been asked for, or -1. */
    int asked = -1;
    boolean isActive;
    boolean isReading;
    boolean hasPointer;
    boolean isStuck;
    int left;
    int pointer;

    FakeI2c(int pace) {
        this.pace = pace;
    }

    void step() {
        if (isStuck) {
            return;
        } else if (left > 0 && isReading) {
            if (fifo.size() < 16) {
                fifo.add(memory[pointer++ & 0xff] & 0xff);
                left--;
            }
        } else if (left > 0) {
            if (!fifo.isEmpty() && hasPointer) {
                memory[pointer++ & 0xff] = (byte) (int) fifo.remove();
                left--;
            } else if (!fifo.isEmpty()) {
                pointer = fifo.remove();
                hasPointer = true;
                left--;
            }
        } else if (asked >= 0) {
            isReading = (asked & 1) != 0;
            bus.append(isReading ? "R" : "W");
            asked = -1;
            hasPointer = false;
            isActive = plain[3] == 0x50;
            left = isActive ? plain[2] : 0;
            flags |= isActive ? 0 : plain[3] == 0x51 ? 1 << 9 | 2 : 1 << 8 | 2;
        } else if (isActive) {
            bus.append(".");
            isActive = false;
            flags |= 2;
        }
    }

    @Override
    public int read(int offset) {
        if (offset == 0x10) {
            Check.that(isReading, "it took back a byte that it had to send");
            return fifo.remove();
        }
        Check.equal(offset, 0x04);
        if (++polls % pace == 0) {
            step();
        }
        boolean needsReading = isActive && isReading && fifo.size() >= 12;
        return flags | (isActive ? 1 : 0) | (needsReading ? 8 : 0) | (fifo.size() < 16 ? 16 : 0) | (fifo.isEmpty() ? 0 : 32);
    }

    @Override
    public void write(int offset, int value) {
        if (offset == 0x00) {
            Check.that((value & 0x80) == 0 || (value & 1 << 15) != 0, "the controller is off");
            if ((value & 0x30) != 0) {
                fifo.clear();
                asked = -1;
                left = 0;
                isActive = false;
            }
            asked = (value & 0x80) != 0 ? value : asked;
        } else if (offset == 0x04) {
            flags &= ~value;
        } else if (offset == 0x10) {
            Check.that(fifo.size() < 16 && value >>> 8 == 0, "the FIFO overflows");
            fifo.add(value);
        } else {
            plain[offset / 4] = value;
        }
    }

    public static void main(String[] args) throws Exception {
        for (int pace : new int[] {1, 2, 7}) {
            FakeI2c fake = new FakeI2c(pace);
            I2c i2c = new I2c(fake, 500_000_000);
            byte[] message = new byte[41];
            for (int i = 0; i < message.length; i++) {
                message[i] = (byte) (10 + 7 * i);
            }
            i2c.write(0x50, message);
            Check.equal(i2c.writeThenRead(0x50, new byte[] {10}, 38), java.util.Arrays.copyOfRange(message, 1, 39));
            Check.equal(i2c.read(0x50, 2), new byte[] {message[39], message[40]});
            Check.equal(i2c.writeThenRead(0x50, new byte[] {11}, 1), new byte[] {message[2]});
            Check.equal(fake.bus.toString(), "W.WR.R.WR.");

            Check.fails(IOException.class, "0x20 did not acknowledge", () -> i2c.write(0x20, message));
            Check.fails(IOException.class, "held the clock", () -> i2c.writeThenRead(0x51, new byte[1], 1));
            Check.that(i2c.isPresent(0x50) && !i2c.isPresent(0x21), "the wrong target answers");
            fake.isStuck = true;
            Check.fails(IOException.class, "stuck", () -> i2c.read(0x50, 1));

            Check.equal(new int[] {fake.plain[5], fake.plain[7]}, new int[] {5000, 25_000});
            i2c.setSpeed(399_999);
            Check.equal(new int[] {fake.plain[5], fake.plain[6], fake.plain[7]}, new int[] {1252, 78 << 16 | 313, 0});
            Check.fails(IllegalArgumentException.class, "at least 7630 Hz", () -> i2c.setSpeed(7629));
            Check.fails(IllegalArgumentException.class, "address 128", () -> i2c.read(128, 1));
            Check.fails(IllegalArgumentException.class, "17 bytes", () -> i2c.writeThenRead(0x50, new byte[17], 1));
        }
        System.out.println("passed");
    }
}
