package sun.net.www.protocol.classpath;

import burin.vm.ResourceHandler;

/** What {@link java.net.URL} finds for {@code classpath:}, the program's resources. */
public class Handler extends ResourceHandler {
    /** Called by {@link java.net.URL}. */
    public Handler() {}
}
