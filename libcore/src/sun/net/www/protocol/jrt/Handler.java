package sun.net.www.protocol.jrt;

import burin.vm.ResourceHandler;

/** What {@link java.net.URL} finds for {@code jrt:}, the library's resources. */
public class Handler extends ResourceHandler {
    /** Called by {@link java.net.URL}. */
    public Handler() {}
}
