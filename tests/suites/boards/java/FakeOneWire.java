import burin.board.OneWire;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** Chips on a 1-Wire bus, with the timing of the DS18B20's datasheet. To the command 0xbe, each sends its code. */
public class FakeOneWire implements OneWire.Line {
    final List<Long> chips = new ArrayList<>();
    List<Long> listening;
    /** The slots since the reset, and the commands in them. */
    int slots;
    int first;
    int second;
    long free;
    boolean isShorted;

    @Override
    public boolean pulse(int low, int rest) {
        if (isShorted || low == 0) {
            return !isShorted;
        }
        Check.that(System.nanoTime() >= free, "the last slot is not over");
        boolean isHigh = low >= 480 ? reset(rest) : slot(low < 15);
        Check.that(low >= 480 || low >= 60 && low <= 120 || low >= 1 && low + rest <= 15, "the pulse means nothing");
        free = System.nanoTime() + 1000L * (low >= 480 ? 480 - rest : Math.max(61 - low - rest, 1));
        return isHigh;
    }

    boolean reset(int rest) {
        Check.that(rest >= 60 && rest <= 75, "an answer may be missed");
        listening = new ArrayList<>(chips);
        slots = first = second = 0;
        return chips.isEmpty();
    }

    boolean sends(int index, int opposite) {
        return listening.stream().allMatch(code -> (code >> index & 1) != opposite);
    }

    boolean slot(boolean bit) {
        int at = slots++ - 8;
        int value = bit ? 1 : 0;
        int addressed = first == 0x55 ? 64 : 0;
        if (at < 0) {
            first |= value << at + 8;
        } else if (first == 0xf0 && at % 3 < 2) {
            return bit && sends(at / 3, at % 3);
        } else if (first == 0xf0 || at < addressed) {
            listening.removeIf(code -> (code >> (first == 0xf0 ? at / 3 : at) & 1) != value);
        } else if (at < addressed + 8) {
            second |= value << at - addressed;
        } else if (second == 0xbe) {
            return bit && sends(at - addressed - 8, 0);
        }
        return bit;
    }

    /** Finds the checksum by trying each. */
    static long sealed(long code) {
        for (long crc = 0; ; crc++) {
            byte[] bytes = java.nio.ByteBuffer.allocate(8).putLong(Long.reverseBytes(code | crc << 56)).array();
            if (OneWire.isIntact(bytes)) {
                return code | crc << 56;
            }
        }
    }

    public static void main(String[] args) throws Exception {
        // The example in Maxim's application note 27.
        Check.equal(sealed(0x01b8_1c02L), 0xa200_0000_01b8_1c02L);
        FakeOneWire fake = new FakeOneWire();
        OneWire bus = new OneWire(fake);
        byte[] command = {(byte) 0xbe};
        Check.equal(bus.search(), List.of());
        Check.fails(IOException.class, "no chip", () -> bus.transfer(OneWire.ALL, command, 1));
        for (long code : new long[] {0x1_0028, 0x3_0028, 0x2_0028, 0x28, 0x11, 0xff_ffff_ffff_ff28L}) {
            fake.chips.add(sealed(code));
        }
        List<Long> found = bus.search();
        Check.that(found.size() == 6 && new HashSet<>(found).equals(Set.copyOf(fake.chips)), "it found " + found);
        Check.equal(bus.transfer(fake.chips.get(1), command, 3), new byte[] {0x28, 0, 3});
        Check.equal(bus.transfer(OneWire.ALL, command, 1), new byte[] {0});
        Check.equal(bus.transfer(sealed(0x77), command, 1), new byte[] {-1});
        fake.chips.add(sealed(0x77) ^ 1L << 20);
        Check.fails(IOException.class, "damaged", bus::search);
        fake.isShorted = true;
        Check.fails(IOException.class, "shorted", bus::search);
        System.out.println("passed");
    }
}
