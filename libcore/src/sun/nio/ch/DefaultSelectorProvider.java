package sun.nio.ch;

import java.io.IOException;
import java.nio.channels.spi.AbstractSelector;

/** Each operating system's JDK has its own class of this name, which chooses the kind of selector. */
public final class DefaultSelectorProvider {
    private static final SelectorProviderImpl INSTANCE = new SelectorProviderImpl() {
        @Override
        public AbstractSelector openSelector() throws IOException {
            return new BoardSelector(this);
        }
    };

    private DefaultSelectorProvider() {}

    /** The one provider. */
    public static SelectorProviderImpl get() {
        return INSTANCE;
    }
}
