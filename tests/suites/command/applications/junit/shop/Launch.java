package shop;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.platform.engine.discovery.DiscoverySelectors.selectPackage;

import org.junit.jupiter.api.Disabled;
import org.junit.jupiter.api.Test;
import org.junit.platform.launcher.core.LauncherDiscoveryRequestBuilder;
import org.junit.platform.launcher.core.LauncherFactory;
import org.junit.platform.launcher.listeners.SummaryGeneratingListener;

/** JUnit finds a package's tests by listing the class path. */
public class Launch {
    public static void main(String[] args) {
        var listener = new SummaryGeneratingListener();
        var request = LauncherDiscoveryRequestBuilder.request().selectors(selectPackage("shop")).build();
        LauncherFactory.create().execute(request, listener);
        var summary = listener.getSummary();
        System.out.println(summary.getTestsSucceededCount() + " passed, "
                + summary.getTestsSkippedCount() + " skipped");
        summary.getFailures().forEach(failure -> System.out.println(failure.getException().getMessage()));
    }
}

class SumTest {
    @Test
    void passes() {
        assertEquals(4, 2 + 2);
    }

    @Test
    void fails() {
        assertEquals(5, 2 + 2);
    }

    @Test
    @Disabled
    void isSkipped() {}
}
