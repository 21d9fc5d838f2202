import com.sun.management.OperatingSystemMXBean;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;

/** Sends back what it gets, on one selector. To a question mark it answers with how much of the RAM is in use. */
public class Echo {
    static final ByteBuffer BUFFER = ByteBuffer.allocateDirect(4096);

    static void serve(SocketChannel channel) throws IOException {
        try {
            if (channel.read(BUFFER.clear()) < 0) {
                channel.close();
                return;
            }
            if (BUFFER.get(0) == '?') {
                System.gc();
                var machine = (OperatingSystemMXBean) ManagementFactory.getOperatingSystemMXBean();
                BUFFER.clear().putLong(machine.getTotalMemorySize() - machine.getFreeMemorySize());
            }
            // What a caller has no room for is dropped.
            channel.write(BUFFER.flip());
        } catch (IOException e) {
            channel.close();
        }
    }

    public static void main(String[] args) throws IOException {
        Selector selector = Selector.open();
        ServerSocketChannel server = ServerSocketChannel.open().bind(new InetSocketAddress(7), 1024);
        server.configureBlocking(false).register(selector, SelectionKey.OP_ACCEPT);
        System.out.println("listening");
        while (true) {
            selector.select();
            for (SelectionKey key : selector.selectedKeys()) {
                if (key.channel() instanceof SocketChannel channel) {
                    serve(channel);
                } else {
                    for (SocketChannel caller; (caller = server.accept()) != null; ) {
                        caller.configureBlocking(false).register(selector, SelectionKey.OP_READ);
                    }
                }
            }
            selector.selectedKeys().clear();
        }
    }
}
