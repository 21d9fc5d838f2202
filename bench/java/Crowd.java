import java.io.DataInputStream;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.StandardSocketOptions;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.SocketChannel;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Queue;
import java.util.Random;

/** {@code Crowd MINUTES COMMAND...} starts {@code Echo} with the command, and plays all of its clients on the host. */
public class Crowd {
    static final InetSocketAddress ECHO = new InetSocketAddress("10.9.0.2", 7);
    static final int ACTIVE = 100;

    static void open(List<SocketChannel> all, int count) throws IOException {
        while (all.size() < count) {
            all.add(SocketChannel.open(ECHO));
        }
    }

    static void reset(SocketChannel channel) throws IOException {
        channel.setOption(StandardSocketOptions.SO_LINGER, 0).close();
    }

    /** The best of five seconds, in exchanges of 64 bytes on the connections that were opened last. */
    static double rate(List<SocketChannel> all) throws IOException {
        List<SocketChannel> active = all.subList(all.size() - ACTIVE, all.size());
        ByteBuffer message = ByteBuffer.allocateDirect(64);
        double best = 0;
        for (int second = 0; second < 5; second++) {
            long start = System.nanoTime();
            int count = 0;
            for (; System.nanoTime() - start < 1e9; count += ACTIVE) {
                for (SocketChannel channel : active) {
                    channel.write(message.clear());
                }
                for (SocketChannel channel : active) {
                    for (message.clear(); message.hasRemaining(); ) {
                        if (channel.read(message) < 0) {
                            throw new IOException("the server has closed a connection");
                        }
                    }
                }
            }
            best = Math.max(best, count * 1e9 / (System.nanoTime() - start));
        }
        return best;
    }

    static long ramInUse() throws IOException {
        try (SocketChannel channel = SocketChannel.open(ECHO)) {
            channel.write(ByteBuffer.wrap(new byte[] {'?'}));
            return new DataInputStream(Channels.newInputStream(channel)).readLong();
        }
    }

    /** Callers say nothing, or send and never read. In the end each is reset, or closes. Returns how many called. */
    static int abuse(double minutes) throws Exception {
        Queue<SocketChannel> stalled = new ArrayDeque<>();
        Random dice = new Random(1);
        int count = 0;
        for (long start = System.nanoTime(); System.nanoTime() - start < minutes * 60e9; count++) {
            SocketChannel channel = SocketChannel.open().setOption(StandardSocketOptions.SO_RCVBUF, 2048);
            channel.connect(ECHO);
            channel.configureBlocking(false);
            channel.write(ByteBuffer.allocate(dice.nextInt(3) * 8000));
            stalled.add(channel);
            if (stalled.size() > 200 && dice.nextBoolean()) {
                reset(stalled.remove());
            } else if (stalled.size() > 200) {
                stalled.remove().close();
            }
            Thread.sleep(2);
        }
        for (SocketChannel channel : stalled) {
            reset(channel);
        }
        Thread.sleep(2000);
        return count;
    }

    static long cpuNanos(Process burin) {
        return burin.descendants().mapToLong(qemu -> qemu.info().totalCpuDuration().get().toNanos()).sum();
    }

    public static void main(String[] args) throws Exception {
        double minutes = Double.parseDouble(args[0]);
        var command = new ProcessBuilder(Arrays.copyOfRange(args, 1, args.length));
        Process burin = command.redirectError(ProcessBuilder.Redirect.INHERIT).start();
        try {
            burin.inputReader().readLine();
            List<SocketChannel> all = new ArrayList<>();
            open(all, ACTIVE);
            rate(all);
            System.out.println("few=" + rate(all));
            open(all, 10_000);
            System.out.println("many=" + rate(all) + " crowded=" + ramInUse());
            for (SocketChannel channel : all) {
                reset(channel);
                // A burst of resets would overflow the tap device, and a reset that is lost is not sent again.
                java.util.concurrent.locks.LockSupport.parkNanos(200_000);
            }
            int count = abuse(minutes / 10);
            System.out.println("early=" + ramInUse());
            count += abuse(minutes * 9 / 10);
            System.out.println("late=" + ramInUse() + " abused=" + count);
            long before = cpuNanos(burin);
            Thread.sleep(10_000);
            System.out.println("idle=" + (cpuNanos(burin) - before) / 10e9);
        } finally {
            burin.destroyForcibly();
        }
    }
}
