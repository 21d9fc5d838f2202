import burin.board.Registers;
import burin.board.Uart;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.ArrayDeque;
import java.util.List;

/** A PL011 that sends a byte for every third look at its flags. */
public class FakeUart implements Registers, Uart.Receiver {
    final int[] plain = new int[0x40 / 4];
    final ArrayDeque<Integer> fifo = new ArrayDeque<>();
    final ArrayDeque<Integer> received = new ArrayDeque<>(List.of(99));
    final StringBuilder wire = new StringBuilder();
    int divisor;
    int looks;

    @Override
    public int read(int offset) {
        Check.equal(offset, 0x18);
        if (++looks % 3 == 0 && plain[0x30 / 4] == 0x301 && !fifo.isEmpty()) {
            wire.appendCodePoint(fifo.remove());
        }
        return (fifo.isEmpty() ? 0 : 8) | (fifo.size() == 32 ? 32 : 0);
    }

    @Override
    public void write(int offset, int value) {
        Check.that(offset < 0x24 || offset > 0x2c || plain[0x30 / 4] == 0, "the line changes while it is on");
        Check.that(offset != 0 || fifo.add(value) && fifo.size() <= 32, "a byte is lost");
        divisor = offset == 0x2c ? plain[0x24 / 4] * 64 + plain[0x28 / 4] : divisor;
        plain[offset / 4] = value;
    }

    @Override
    public int next(long micros) {
        return received.isEmpty() ? -1 : received.remove();
    }

    public static void main(String[] args) throws Exception {
        FakeUart fake = new FakeUart();
        Uart uart = new Uart(fake, fake, 9600, Uart.Parity.EVEN, 2);
        Check.equal(new int[] {fake.divisor, fake.plain[0x2c / 4], fake.plain[0x38 / 4]},
                new int[] {20_000, 0x7e, 0x50});
        Check.equal(uart.input().available(), 0);
        fake.received.addAll(List.of(0xff, 0x202, 0x803, 0x400, 4));
        byte[] bytes = new byte[5];
        Check.equal(uart.input().read(bytes, 1, 4) + " " + uart.faults(), "3 3");
        Check.equal(bytes, new byte[] {0, -1, 3, 4, 0});
        uart.setTimeout(1000);
        Check.fails(InterruptedIOException.class, "in time", uart.input()::read);

        uart.output().write("0123456789".repeat(10).getBytes());
        uart.close();
        Check.equal(fake.wire + " " + fake.plain[0x30 / 4] + fake.plain[0x38 / 4], "0123456789".repeat(10) + " 00");
        Check.fails(IOException.class, "closed", uart.input()::read);
        Check.fails(IllegalArgumentException.class, "49 baud", () -> new Uart(fake, fake, 49, Uart.Parity.NONE, 1));
        Uart stuck = new Uart(fake, fake, 3_000_000, Uart.Parity.ODD, 1);
        fake.plain[0x30 / 4] = 0;
        Check.fails(IOException.class, "stopped", () -> stuck.output().write(new byte[33]));
        System.out.println("passed");
    }
}
