// keep:
import java.io.IOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.NetworkInterface;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.concurrent.Callable;
import java.util.concurrent.FutureTask;

/** The sockets of {@code java.net} and their errors, on the loopback. */
public class Sockets {
    static final InetAddress HERE = InetAddress.getLoopbackAddress();

    static void show(String label, Callable<Object> action) {
        try {
            System.out.println(label + ": " + action.call());
        } catch (Exception e) {
            System.out.println(label + ": " + (e.getCause() == null ? e : e.getCause()));
        }
    }

    static void streams(ServerSocket server) throws Exception {
        try (Socket client = new Socket(HERE, server.getLocalPort()); Socket accepted = server.accept()) {
            show("the ends match", () -> client.getLocalSocketAddress().equals(accepted.getRemoteSocketAddress()));
            client.setTcpNoDelay(true);
            show("options", () -> client.getTcpNoDelay() + " " + client.getKeepAlive() + " " + client.getSoLinger());
            client.setSoTimeout(20);
            show("silence", () -> client.getInputStream().read());
            client.setSoTimeout(0);
            FutureTask<Object> echo = new FutureTask<>(() -> {
                byte[] all = accepted.getInputStream().readAllBytes();
                accepted.getOutputStream().write(all);
                accepted.shutdownOutput();
                return all.length;
            });
            new Thread(echo).start();
            client.getOutputStream().write(new byte[300_000]);
            client.shutdownOutput();
            show("there and back", () -> client.getInputStream().readAllBytes().length + " " + echo.get());
        }
    }

    static void failures(ServerSocket server) throws Exception {
        show("a port in use", () -> new ServerSocket(server.getLocalPort(), 1, HERE));
        show("another's address", () -> new ServerSocket(0, 1, InetAddress.getByName("192.0.2.1")));
        try (Socket client = new Socket(HERE, server.getLocalPort())) {
            Socket accepted = server.accept();
            accepted.setSoLinger(true, 0);
            accepted.close();
            show("a reset", () -> client.getInputStream().read());
            show("a write after it", () -> {
                client.getOutputStream().write(1);
                return null;
            });
        }
        // A socket that is bound keeps others off its port, and takes no calls.
        try (Socket deaf = new Socket()) {
            deaf.bind(new InetSocketAddress(HERE, 0));
            show("nobody listens", () -> new Socket(HERE, deaf.getLocalPort()));
        }
        FutureTask<Object> waiting = new FutureTask<>(server::accept);
        new Thread(waiting).start();
        Thread.sleep(50);
        server.close();
        try {
            waiting.get();
        } catch (Exception e) {
            System.out.println("closed while it waits: " + e.getCause().getClass());
        }
    }

    static void datagrams() throws IOException {
        try (DatagramSocket first = new DatagramSocket(0, HERE); DatagramSocket second = new DatagramSocket(0, HERE)) {
            for (int length : new int[] {0, 65_507, 65_508}) {
                show("a datagram of " + length, () -> {
                    first.send(new DatagramPacket(new byte[length], length, second.getLocalSocketAddress()));
                    DatagramPacket packet = new DatagramPacket(new byte[70_000], 70_000);
                    second.receive(packet);
                    return packet.getLength() + " from " + packet.getAddress();
                });
            }
        }
    }

    public static void main(String[] args) throws Exception {
        ServerSocket server = new ServerSocket(0, 5, HERE);
        streams(server);
        failures(server);
        datagrams();
        NetworkInterface loopback = NetworkInterface.getByInetAddress(HERE);
        show("the loopback", () -> loopback.isLoopback() + " " + loopback.isUp() + " " + loopback.getHardwareAddress());
        show("localhost", () -> InetAddress.getByName("localhost"));
    }
}
