import burin.board.MissingDeviceException;
import burin.board.OneWire;
import burin.board.Screen;
import java.io.IOException;
import java.util.List;

/** Shows each DS18B20's temperature on the screen. Their data wire goes to GPIO 4 (pin 7), and by 4.7 kΩ to 3.3 V. */
public class Thermometer {
    private static final int DS18B20 = 0x28;
    private static final byte[] MEASURE = {0x44};
    private static final byte[] READ_MEMORY = {(byte) 0xbe};
    private static final int SCALE = 2;

    public static void main(String[] args) throws IOException, InterruptedException {
        OneWire bus = OneWire.open(4);
        List<Long> chips = bus.search().stream().filter(code -> (code & 0xff) == DS18B20).toList();
        System.out.println(chips.size() + " thermometers");
        while (!chips.isEmpty()) {
            bus.transfer(OneWire.ALL, MEASURE, 0);
            Thread.sleep(750);
            StringBuilder text = new StringBuilder();
            for (long code : chips) {
                byte[] memory = bus.transfer(code, READ_MEMORY, 9);
                String celsius = String.format("%6.2f °C", (memory[1] << 8 | memory[0] & 0xff) / 16.0);
                text.append(String.format("%016x %9s%n", code, OneWire.isIntact(memory) ? celsius : "no answer"));
            }
            System.out.print(text);
            try {
                Screen.open().drawText(0, 0, text.toString(), SCALE, 0xffffff, 0x000040);
            } catch (MissingDeviceException noScreen) {
                // The serial console has the readings too.
            }
        }
    }
}
