import burin.board.Gpio;
import burin.board.Pin;

/** Blinks the board's green LED, or one on the GPIO whose number is the argument. */
public class Blink {
    public static void main(String[] args) throws InterruptedException {
        Pin led = Gpio.open().output(args.length > 0 ? Integer.parseInt(args[0]) : Gpio.ACTIVITY_LED);
        System.out.println("Blinking GPIO " + led.number());
        for (boolean isOn = true; ; isOn = !isOn) {
            led.set(isOn);
            Thread.sleep(500);
        }
    }
}
