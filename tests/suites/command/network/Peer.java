import com.sun.net.httpserver.HttpsConfigurator;
import com.sun.net.httpserver.HttpsServer;
import java.io.DataInputStream;
import java.io.File;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.StandardProtocolFamily;
import java.net.UnixDomainSocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.nio.charset.StandardCharsets;
import java.security.KeyStore;
import java.time.Instant;
import java.util.Arrays;
import java.util.Random;
import java.util.concurrent.Callable;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.UnaryOperator;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SSLContext;

/** The rest of a small network, at 10.9.0.1. It serves while the command in its arguments runs. */
public class Peer {
    static final AtomicInteger LOST = new AtomicInteger();

    static void inBackground(Callable<?> work) {
        new Thread(new FutureTask<>(work)).start();
    }

    static void answer(int port, UnaryOperator<byte[]> answers) throws Exception {
        DatagramSocket socket = new DatagramSocket(port);
        inBackground(() -> {
            for (DatagramPacket packet = new DatagramPacket(new byte[512], 512); ; packet.setData(new byte[512])) {
                socket.receive(packet);
                packet.setData(answers.apply(Arrays.copyOf(packet.getData(), packet.getLength())));
                socket.send(packet);
            }
        });
    }

    /** Every name but one is this machine's. */
    static byte[] lookUp(byte[] question) {
        ByteBuffer answer = ByteBuffer.allocate(question.length + 16).put(question);
        answer.putShort((short) 0xc00c).putInt(0x10001).putInt(60).putShort((short) 4).put(new byte[] {10, 9, 0, 1});
        boolean isUnknown = new String(question, StandardCharsets.ISO_8859_1).contains("nobody");
        return answer.putShort(2, (short) (isUnknown ? 0x8183 : 0x8180)).putShort(6, (short) 1).array();
    }

    /** This is after the protocol's count of seconds has wrapped around. */
    static byte[] tellTime(byte[] question) {
        long seconds = Instant.parse("2040-06-01T00:00:00Z").getEpochSecond() + 2_208_988_800L;
        long secret = ByteBuffer.wrap(question).getLong(40);
        return ByteBuffer.allocate(48).put((byte) 0x24).put((byte) 1).putLong(24, secret).putLong(40, seconds << 32).array();
    }

    static void servePage() throws Exception {
        KeyManagerFactory keys = KeyManagerFactory.getInstance("PKIX");
        keys.init(KeyStore.getInstance(new File("keys.p12"), "secret".toCharArray()), "secret".toCharArray());
        SSLContext tls = SSLContext.getInstance("TLS");
        tls.init(keys.getKeyManagers(), null, null);
        HttpsServer server = HttpsServer.create(new InetSocketAddress(443), 0);
        server.setHttpsConfigurator(new HttpsConfigurator(tls));
        server.createContext("/", exchange -> {
            exchange.sendResponseHeaders(200, 0);
            exchange.getResponseBody().write("over TLS".getBytes());
            exchange.close();
        });
        server.start();
    }

    /** Passes on the frames that QEMU diverts, each with its length before it, and loses one in twenty. */
    static void relay(String way) throws Exception {
        var from = ServerSocketChannel.open(StandardProtocolFamily.UNIX).bind(UnixDomainSocketAddress.of(way + "-out"));
        var to = ServerSocketChannel.open(StandardProtocolFamily.UNIX).bind(UnixDomainSocketAddress.of(way + "-in"));
        inBackground(() -> {
            DataInputStream frames = new DataInputStream(Channels.newInputStream(from.accept()));
            SocketChannel onward = to.accept();
            for (Random dice = new Random(way.hashCode()); ; ) {
                byte[] frame = frames.readNBytes(frames.readInt());
                if (dice.nextInt(20) == 0) {
                    LOST.incrementAndGet();
                } else {
                    onward.write(ByteBuffer.allocate(4 + frame.length).putInt(frame.length).put(frame).flip());
                }
            }
        });
    }

    public static void main(String[] command) throws Exception {
        answer(53, Peer::lookUp);
        answer(123, Peer::tellTime);
        if (new File("keys.p12").exists()) {
            servePage();
        }
        relay("rx");
        relay("tx");
        ServerSocket echo = new ServerSocket(7000);
        inBackground(() -> {
            try (Socket caller = echo.accept()) {
                return caller.getInputStream().transferTo(caller.getOutputStream());
            }
        });
        int status = new ProcessBuilder(command).inheritIO().start().waitFor();
        if (LOST.get() > 500) {
            System.err.println(LOST + " frames were lost");
        }
        System.exit(status);
    }
}
