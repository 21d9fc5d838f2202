import burin.board.Gpio;
import burin.board.Pwm;
import burin.board.Registers;

/** The PWM controller, and the clock manager that feeds it. */
public class FakePwm implements Registers {
    final int[] plain = new int[10];
    final Clock clock = new Clock();

    /** It is running from another source at first, and takes a while to stop. */
    static class Clock implements Registers {
        int control = 0x16;
        int divider = 5 << 12;
        int busyFor = 3;

        @Override
        public int read(int offset) {
            Check.equal(offset, 0xa0);
            return control | ((control & 0x10) != 0 || --busyFor > 0 ? 0x80 : 0);
        }

        @Override
        public void write(int offset, int value) {
            Check.equal(value >>> 24, 0x5a);
            boolean onlySwitches = offset == 0xa0 && ((value ^ control) & 0xf) == 0;
            Check.that(onlySwitches || busyFor <= 0 && (offset != 0xa0 || (value & 0x10) == 0),
                    "it changes as it runs");
            control = offset == 0xa0 ? value & 0x1f : control;
            divider = offset == 0xa4 ? value & 0xff_ffff : divider;
        }
    }

    @Override
    public int read(int offset) {
        return plain[offset / 4];
    }

    @Override
    public void write(int offset, int value) {
        plain[offset / 4] = value;
    }

    /** A channel's period and pulse, in microseconds. */
    String wave(int channel) {
        Check.equal(clock.control, 0x11);
        double tick = clock.divider / 4096.0 / 54;
        return (plain[0] >> 8 * channel & 0xff) != 0x81 ? "off"
                : Math.round(plain[4 + 4 * channel] * tick) + " " + Math.round(plain[5 + 4 * channel] * tick);
    }

    public static void main(String[] args) {
        FakePwm fake = new FakePwm();
        FakeGpio pins = new FakeGpio();
        Pwm pwm = new Pwm(fake, fake.clock, new Gpio(pins, pins));
        Pwm.Channel servo = pwm.channel(18, 50);
        Check.equal(fake.wave(0) + ", " + fake.wave(1), "20000 0, off");
        servo.setPulse(1500);
        pwm.channel(13, 1000).setDuty(0.25);
        Check.equal(fake.wave(0) + ", " + fake.wave(1) + " " + pins.function(18) + pins.function(13),
                "20000 1500, 1000 250 24");
        Check.fails(IllegalStateException.class, "GPIO 18 has", () -> pwm.channel(12, 50));
        Check.fails(IllegalArgumentException.class, "not 17", () -> pwm.channel(17, 50));
        Check.fails(IllegalArgumentException.class, "NaN", () -> servo.setDuty(Double.NaN));
        Check.fails(IllegalArgumentException.class, "period", () -> servo.setPulse(20_001));
        servo.close();
        Check.equal(fake.wave(0) + ", " + fake.wave(1) + " " + pins.function(18), "off, 1000 250 0");
        Check.fails(IllegalStateException.class, "closed", () -> servo.setDuty(1));
        Check.fails(IllegalArgumentException.class, "not 0.0", () -> pwm.channel(12, 0));
        System.out.println("passed");
    }
}
