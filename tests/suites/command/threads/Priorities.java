/** On one core, counts how long a thread waits between its time slices while a busy one has a higher priority. */
public class Priorities {
    static volatile boolean rivalHasRun;

    public static void main(String[] args) {
        Thread rival = new Thread(() -> {
            while (true) {
                rivalHasRun = true;
            }
        });
        rival.setDaemon(true);
        rival.setPriority(7);
        rival.start();
        Thread.currentThread().setPriority(3);
        long start = System.nanoTime();
        for (int round = 0; round < 8; round++) {
            rivalHasRun = false;
            while (!rivalHasRun) {
                Thread.onSpinWait();
            }
        }
        // The rival gets five time slices for each of ours: 48 in all. Ignoring either priority would make it 26.
        System.out.println((System.nanoTime() - start) / 5_000_000 >= 36);
    }
}
