import burin.board.Gpio;
import burin.board.Pin;
import java.util.concurrent.Semaphore;

/** Counts three presses of a button, however much it bounces. Wire it from GPIO 17 (pin 11) to ground (pin 9). */
public class Counter {
    public static void main(String[] args) throws InterruptedException {
        Semaphore presses = new Semaphore(0);
        try (Pin button = Gpio.open().input(17, Gpio.Pull.UP)) {
            button.onChange(20_000, (isHigh, micros) -> presses.release(isHigh ? 0 : 1));
            System.out.println("Press the button three times");
            for (int count = 1; count <= 3; count++) {
                presses.acquire();
                System.out.println("Press " + count);
            }
        }
    }
}
