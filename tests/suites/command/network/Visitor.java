import java.io.File;
import java.net.Inet4Address;
import java.net.InetAddress;
import java.net.NetworkInterface;
import java.net.Socket;
import java.net.URI;
import java.net.UnknownHostException;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.security.KeyStore;
import java.time.Year;
import java.util.Arrays;
import java.util.Random;
import java.util.concurrent.FutureTask;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLHandshakeException;
import javax.net.ssl.SSLParameters;
import javax.net.ssl.TrustManagerFactory;
import javax.net.ssl.X509TrustManager;

/** Uses the services of {@code Peer}. Each argument names a part to run. */
public class Visitor {
    static void echo() throws Exception {
        byte[] sent = new byte[10_000_000];
        new Random(1).nextBytes(sent);
        try (Socket socket = new Socket("10.9.0.1", 7000)) {
            FutureTask<byte[]> received = new FutureTask<>(socket.getInputStream()::readAllBytes);
            new Thread(received).start();
            socket.getOutputStream().write(sent);
            socket.shutdownOutput();
            String verdict = Arrays.equals(sent, received.get()) ? "unchanged" : "changed";
            System.out.println(received.get().length + " bytes came back " + verdict);
        }
    }

    static void time() throws Exception {
        NetworkInterface card = NetworkInterface.getByIndex(2);
        InetAddress own = card.inetAddresses().filter(Inet4Address.class::isInstance).findAny().get();
        System.out.println("it is " + Year.now() + " on " + card.getName() + " " + own);
    }

    static void names() throws Exception {
        InetAddress peer = InetAddress.getByName("peer.test");
        // The call to the echo service, which would succeed too, is made only after half of this time.
        long start = System.nanoTime();
        System.out.println(peer + " answers a ping: " + (peer.isReachable(200_000) && System.nanoTime() - start < 1e11));
        try {
            InetAddress.getByName("nobody.test");
        } catch (UnknownHostException e) {
            System.out.println(e);
        }
    }

    static void fetch() throws Exception {
        HttpRequest request = HttpRequest.newBuilder(URI.create("https://peer.test/")).build();
        TrustManagerFactory trust = TrustManagerFactory.getInstance("PKIX");
        trust.init((KeyStore) null);
        try {
            HttpClient.newHttpClient().send(request, HttpResponse.BodyHandlers.discarding());
        } catch (SSLHandshakeException e) {
            int count = ((X509TrustManager) trust.getTrustManagers()[0]).getAcceptedIssuers().length;
            System.out.println("the JDK trusts " + (count > 0 ? "some" : "no") + " authorities, and not the peer");
        }
        trust.init(KeyStore.getInstance(new File("keys.p12"), "secret".toCharArray()));
        SSLContext tls = SSLContext.getInstance("TLS");
        tls.init(null, trust.getTrustManagers(), null);
        for (String version : new String[] {"TLSv1.3", "TLSv1.2"}) {
            SSLParameters only = new SSLParameters(null, new String[] {version});
            HttpClient client = HttpClient.newBuilder().sslContext(tls).sslParameters(only).build();
            HttpResponse<String> response = client.send(request, HttpResponse.BodyHandlers.ofString());
            System.out.println(response.sslSession().get().getProtocol() + ": " + response.body());
        }
    }

    public static void main(String[] parts) throws Exception {
        for (String part : parts) {
            Visitor.class.getDeclaredMethod(part).invoke(null);
        }
    }
}
