package burin.vm;

import java.io.FileNotFoundException;
import java.io.IOException;
import java.io.InputStream;
import java.net.InetAddress;
import java.net.URL;
import java.net.URLConnection;
import java.net.URLStreamHandler;
import java.util.Objects;

/** Opens the URLs of {@link Resources}. */
public class ResourceHandler extends URLStreamHandler {
    /** A handler for either protocol. */
    public ResourceHandler() {}

    @Override
    protected URLConnection openConnection(URL url) throws IOException {
        URL real = Resources.realOf(url);
        return real == null ? new Connection(url) : real.openConnection();
    }

    /** These URLs have no host, so comparing them never asks for an address. */
    @Override
    protected InetAddress getHostAddress(URL url) {
        return null;
    }

    private static final class Connection extends URLConnection {
        private final ImageBytes bytes;

        Connection(URL url) {
            super(url);
            bytes = Resources.at(url);
        }

        @Override
        public void connect() throws IOException {
            if (bytes == null) {
                throw new FileNotFoundException(url.toString());
            }
            connected = true;
        }

        @Override
        public InputStream getInputStream() throws IOException {
            connect();
            return bytes.open();
        }

        @Override
        public long getContentLengthLong() {
            return bytes == null ? -1 : bytes.length();
        }

        @Override
        public String getContentType() {
            return Objects.requireNonNullElse(guessContentTypeFromName(url.getPath()), "content/unknown");
        }
    }
}
