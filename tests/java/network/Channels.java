import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.AsynchronousChannelGroup;
import java.nio.channels.AsynchronousServerSocketChannel;
import java.nio.channels.AsynchronousSocketChannel;
import java.nio.channels.DatagramChannel;
import java.nio.channels.Pipe;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.util.concurrent.Callable;
import java.util.concurrent.Executors;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;

/** Channels, selectors and pipes, on the loopback. */
public class Channels {
    static final SocketAddress ANY_PORT = new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);

    static void show(String label, Callable<Object> action) {
        try {
            System.out.println(label + ": " + action.call());
        } catch (Exception e) {
            Throwable cause = e.getCause() == null ? e : e.getCause();
            System.out.println(label + ": " + cause.getClass().getName());
        }
    }

    static ByteBuffer bytes(String text) {
        return ByteBuffer.wrap(text.getBytes());
    }

    static String text(ByteBuffer buffer) {
        return new String(buffer.array(), 0, buffer.position());
    }

    static void selecting() throws Exception {
        try (Selector selector = Selector.open();
                ServerSocketChannel server = ServerSocketChannel.open().bind(ANY_PORT);
                SocketChannel client = SocketChannel.open()) {
            SelectionKey accepting = server.configureBlocking(false).register(selector, SelectionKey.OP_ACCEPT);
            show("nobody calls", () -> server.accept() + " " + selector.selectNow() + " " + selector.select(10));
            show("a wake-up is kept", () -> selector.wakeup().select());
            client.connect(server.getLocalAddress());
            show("a caller", () -> selector.select() + " " + accepting.isAcceptable());
            SocketChannel accepted = server.accept();
            SelectionKey key = accepted.configureBlocking(false).register(selector, SelectionKey.OP_READ);
            show("gathered", () -> client.write(new ByteBuffer[] {bytes("one "), bytes(""), bytes("two")}));
            selector.selectedKeys().clear();
            show("readable", () -> selector.select() + " " + key.readyOps());
            ByteBuffer[] parts = {ByteBuffer.allocate(2), ByteBuffer.allocate(20)};
            show("scattered", () -> accepted.read(parts) + " " + text(parts[0]) + "|" + text(parts[1]));
            show("nothing more", () -> accepted.read(parts[1]));
            long queued = 0;
            for (int count; (count = accepted.write(ByteBuffer.allocateDirect(1 << 16))) > 0; ) {
                queued += count;
            }
            accepted.close();
            selector.selectNow();
            ByteBuffer sink = ByteBuffer.allocateDirect(1 << 16);
            for (int count; (count = client.read(sink.clear())) > 0; ) {
                queued -= count;
            }
            System.out.println("what was queued at the close arrives: " + (queued == 0));
        }
    }

    static void interrupting() throws Exception {
        try (ServerSocketChannel server = ServerSocketChannel.open().bind(ANY_PORT); Selector selector = Selector.open()) {
            FutureTask<Object> selection = new FutureTask<>(selector::select);
            FutureTask<Object> acceptance = new FutureTask<>(server::accept);
            for (FutureTask<Object> task : java.util.List.of(selection, acceptance)) {
                Thread waiter = new Thread(task);
                waiter.start();
                Thread.sleep(50);
                waiter.interrupt();
                show("interrupted", task::get);
            }
            show("still open", () -> selector.isOpen() + " " + server.isOpen());
        }
    }

    static void pipes() throws Exception {
        Pipe pipe = Pipe.open();
        FutureTask<Object> writer = new FutureTask<>(() -> pipe.sink().write(ByteBuffer.allocateDirect(200_000)));
        new Thread(writer).start();
        ByteBuffer all = ByteBuffer.allocateDirect(200_000);
        while (all.hasRemaining()) {
            pipe.source().read(all);
        }
        show("a blocking write takes it all", writer::get);
        pipe.source().close();
        show("nobody reads", () -> pipe.sink().write(bytes("x")));
    }

    static void datagrams() throws IOException {
        try (DatagramChannel first = DatagramChannel.open().bind(ANY_PORT);
                DatagramChannel second = DatagramChannel.open().bind(ANY_PORT)) {
            first.send(bytes("too long"), second.getLocalAddress());
            ByteBuffer buffer = ByteBuffer.allocate(3);
            show("cut short", () -> second.receive(buffer).equals(first.getLocalAddress()) + " " + text(buffer));
            show("the rest is lost", () -> ((DatagramChannel) second.configureBlocking(false)).receive(buffer.clear()));
            first.connect(second.getLocalAddress());
            second.close();
            first.write(bytes("anyone?"));
            show("a closed port", () -> first.read(buffer.clear()));
        }
    }

    static void asynchronously() throws Exception {
        var group = AsynchronousChannelGroup.withFixedThreadPool(2, Executors.defaultThreadFactory());
        try (var server = AsynchronousServerSocketChannel.open(group).bind(ANY_PORT);
                var client = AsynchronousSocketChannel.open(group)) {
            var accepting = server.accept();
            client.connect(server.getLocalAddress()).get();
            try (AsynchronousSocketChannel accepted = accepting.get()) {
                ByteBuffer buffer = ByteBuffer.allocate(10);
                var reading = accepted.read(buffer);
                client.write(bytes("later")).get();
                show("a read that was waiting", () -> reading.get() + " " + text(buffer));
                var pending = client.read(buffer);
                client.close();
                show("one that is closed", pending::get);
            }
        }
        group.shutdown();
        show("the group ends", () -> group.awaitTermination(100, TimeUnit.SECONDS));
    }

    public static void main(String[] args) throws Exception {
        selecting();
        interrupting();
        pipes();
        datagrams();
        asynchronously();
    }
}
