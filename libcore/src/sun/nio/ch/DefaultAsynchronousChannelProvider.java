package sun.nio.ch;

import java.io.IOException;
import java.nio.channels.AsynchronousChannelGroup;
import java.nio.channels.AsynchronousServerSocketChannel;
import java.nio.channels.AsynchronousSocketChannel;
import java.nio.channels.IllegalChannelGroupException;
import java.nio.channels.spi.AsynchronousChannelProvider;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.ThreadFactory;

/** Each operating system's JDK has its own class of this name, which chooses the kind of channel group. */
public final class DefaultAsynchronousChannelProvider extends AsynchronousChannelProvider {
    private static final AsynchronousChannelProvider INSTANCE = new DefaultAsynchronousChannelProvider();

    private BoardPort defaultGroup;

    private DefaultAsynchronousChannelProvider() {}

    /** The one provider. */
    public static AsynchronousChannelProvider get() {
        return INSTANCE;
    }

    /** JDK 17 asks for it by this name. */
    public static AsynchronousChannelProvider create() {
        return INSTANCE;
    }

    private synchronized Port groupFor(AsynchronousChannelGroup chosen) throws IOException {
        if (chosen instanceof BoardPort group) {
            return group;
        } else if (chosen != null) {
            throw new IllegalChannelGroupException();
        } else if (defaultGroup == null) {
            defaultGroup = new BoardPort(this, ThreadPool.getDefault());
        }
        return defaultGroup;
    }

    @Override
    public AsynchronousChannelGroup openAsynchronousChannelGroup(int threads, ThreadFactory factory) throws IOException {
        return new BoardPort(this, ThreadPool.create(threads, factory));
    }

    @Override
    public AsynchronousChannelGroup openAsynchronousChannelGroup(ExecutorService pool, int threads) throws IOException {
        return new BoardPort(this, ThreadPool.wrap(pool, threads));
    }

    @Override
    public AsynchronousServerSocketChannel openAsynchronousServerSocketChannel(AsynchronousChannelGroup group)
            throws IOException {
        return new UnixAsynchronousServerSocketChannelImpl(groupFor(group));
    }

    @Override
    public AsynchronousSocketChannel openAsynchronousSocketChannel(AsynchronousChannelGroup group) throws IOException {
        return new UnixAsynchronousSocketChannelImpl(groupFor(group));
    }
}
