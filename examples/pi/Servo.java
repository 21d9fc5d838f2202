import burin.board.Pwm;

/** Sweeps a servo. Its signal goes to GPIO 18 (pin 12). Give it a supply of its own, and join the grounds. */
public class Servo {
    public static void main(String[] args) throws InterruptedException {
        Pwm.Channel servo = Pwm.open().channel(18, 50);
        for (double angle = 0; ; angle += 0.02) {
            servo.setPulse(1500 + 500 * Math.sin(angle));
            Thread.sleep(20);
        }
    }
}
