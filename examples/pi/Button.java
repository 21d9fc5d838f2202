import burin.board.Gpio;
import burin.board.Pin;

/** Lights the board's green LED while a button is held. Wire the button from GPIO 17 (pin 11) to ground (pin 9). */
public class Button {
    public static void main(String[] args) throws InterruptedException {
        Gpio gpio = Gpio.open();
        Pin led = gpio.output(Gpio.ACTIVITY_LED);
        gpio.input(17, Gpio.Pull.UP).onEdge(Pin.Edge.BOTH, (isHigh, micros) -> {
            led.set(!isHigh);
            System.out.println((isHigh ? "Released" : "Pressed") + " at " + micros / 1000 + " ms");
        });
        System.out.println("Press the button");
        Thread.currentThread().join();
    }
}
