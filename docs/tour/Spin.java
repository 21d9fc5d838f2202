public class Spin {
    static volatile int turns;

    static void spin() {
        while (true) turns = 1;
    }

    public static void main(String[] args) {
        Thread spinner = new Thread(Spin::spin, "spinner");
        spinner.setDaemon(true);
        spinner.start();
        while (turns == 0) Thread.yield();
        System.gc();
    }
}
